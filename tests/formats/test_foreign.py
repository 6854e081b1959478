"""A format or an encoding that is not understood is named."""

import bz2
import json
import shutil

import networkx as nx
import pytest
from tables import DEMANDS, LINKS, noted, saved

import gdsearch

GRAPH = nx.path_graph("ABC")


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("GEXF", lambda path: nx.write_gexf(GRAPH, path)),
        ("Pajek", lambda path: nx.write_pajek(GRAPH, path)),
        ("JSON", lambda path: path.write_text(json.dumps(nx.node_link_data(GRAPH)))),
        ("TNTP", lambda path: path.write_text("<NUMBER OF ZONES> 2\n<END OF METADATA>\n~ init term ;\n1 2 ;")),
        ("DIMACS", lambda path: path.write_text("c a comment\np min 2 1\na 1 2 0 4 1")),
        ("bzip2", lambda path: path.write_bytes(bz2.compress(LINKS.encode()))),
    ],
)
def test_formats(name, write, tmp_path):
    write(tmp_path / "network")
    with pytest.raises(gdsearch.InputError, match=f"it is an? {name}.*not read"):
        gdsearch.read(tmp_path / "network")


def test_a_zipped_folder_and_a_folder_of_other_files(tmp_path):
    (folder := tmp_path / "in").mkdir()
    with pytest.raises(gdsearch.InputError, match=r"zip archive.*Unpack"):
        gdsearch.read(shutil.make_archive(tmp_path / "packed", "zip", saved(folder)))
    with pytest.raises(gdsearch.InputError, match=r"only CSV files are read, not 'packed\.zip'"):
        gdsearch.read(tmp_path)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp932", ("東京", "名古屋", "大阪")),
        ("cp932", ("さっぽろ", "センター", "福岡")),
        ("gbk", ("北京", "上海", "广州")),
        ("cp949", ("서울", "대전", "부산")),
        ("cp1251", ("Москва", "Тверь", "Казань")),
    ],
)
def test_another_script_is_read_once_it_is_named(encoding, names, tmp_path):
    renaming = str.maketrans(dict(zip("ABC", names, strict=True)))
    saved(tmp_path, encoding, links=LINKS.translate(renaming), demands=DEMANDS.translate(renaming))
    try:
        message = noted(tmp_path)[1][0]
    except gdsearch.InputError as error:
        message = str(error)
    assert "--encoding" in message
    assert noted(tmp_path, encoding=encoding)[0].nodes == names
