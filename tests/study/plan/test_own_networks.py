import gzip
from pathlib import Path

import pytest
from helpers import ROOT
from samples import DOW, MODEL, NATIVE, XML

from gdsearch.errors import InputError
from gdsearch.study.plan.config import Config
from gdsearch.study.plan.instances import instances_of
from gdsearch.study.plan.loading import load_config, read_config_file

PLAIN, SINGLE = "U-U-M-N-C-A-N-N", "U-U-M-N-S-A-N-N"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data/set").mkdir(parents=True)
    for name, text in {"a.txt": NATIVE, "a.xml": XML, "b.txt": NATIVE + "\n", "r1.2.dow": DOW}.items():
        Path("data/set", name).write_text(text)
    Path("data/mine.txt").write_text(MODEL)


def planned(table=None, **settings):
    if table:
        Path("data/table.csv").write_text(table)
    instances = instances_of(Config(data="data", **settings))
    return [(instance.name, instance.facts["model"], instance.facts["reference"]) for instance in instances]


def test_several_models_by_name_or_file_with_references_by_model():
    entry = {"path": "set/a.txt", "model": [PLAIN, SINGLE, "mine.txt"]}
    table = f"network,model,source,reference\na,{SINGLE},x,12.5\nb,{PLAIN},x,9\n"
    assert planned(table, networks=entry, references="table.csv") == [
        (f"a {PLAIN}", PLAIN, None),
        (f"a {SINGLE}", SINGLE, 12.5),
        ("a mine", "U-U-E-N-C-A-N-N", None),
    ]


@pytest.mark.parametrize(
    "table",
    [
        "r1.2,7\n",
        "Our best\nfile,nodes,value,\nr1.2,3,7,\n",
        "reference,model,network\n7,,r1.2\n",
        "instance,best_known,source\nr1.2,7,a paper\n",
    ],
)
def test_references_in_any_usual_layout(table):
    assert planned(table, networks="set/r1.2.dow", references="table.csv") == [("r1.2", None, 7)]


def test_a_table_without_values_gives_no_references():
    with pytest.raises(InputError, match=r"table\.csv: it has no reference values"):
        planned("network,source\nr1.2,a paper\n", networks="set/r1.2.dow", references="table.csv")


def test_a_table_picks_the_problems_from_a_folder():
    table = f"Our set\nInstance;Model;Best known;Remark\na;{PLAIN};1,5;x\nb;{PLAIN};;\nr1.2;;7;\ngone;;;\n"
    entry = {"path": "set", "problems": "table.csv"}
    expected = [(f"a {PLAIN}", PLAIN, 1.5), (f"b {PLAIN}", PLAIN, None), ("r1.2", None, 7)]
    assert planned(table, networks=entry, only=["? *", "r*"]) == expected
    assert planned(networks=entry | {"path": "set/b.txt"}) == expected[1:2]
    with pytest.raises(InputError, match=r"table\.csv, line 6: there is no network 'gone'"):
        planned(networks=entry)


def test_each_rule_and_model_makes_another_problem():
    rules = [{}, {"bidirected": True}, {"routing": "single"}, {"protection": "shared"}, {"model": PLAIN}]
    rules += [{"protection": "shared", "failures": "nodes"}, {"model": SINGLE}]
    entries = [{"path": "set/a.txt", "name": str(number), **rule} for number, rule in enumerate(rules)]
    assert len({str(instance.settings) for instance in instances_of(Config(data="data", networks=entries))}) == 7


def test_an_overridden_model_loses_its_name_and_reference():
    entry = {"path": "set/a.txt", "model": PLAIN, "protection": "shared"}
    assert planned(f"network,model,value\na,{PLAIN},3\n", networks=entry, references="table.csv") == [("a", None, None)]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"routing": "singel"}, "Network a: .*Did you mean 'single'"),
        ({"directed": True, "bidirected": True}, "Leave out one"),
        ({"model": "U-U-X-N-C-A-N-N"}, "Network a: .*U-U-X"),
        ({"problems": "mine.txt"}, "mine.txt: it lists no problems"),
        ({"path": "elsewhere"}, "no such file or folder.*data=FOLDER"),
    ],
)
def test_a_bad_entry_is_refused_before_any_job(entry, message):
    with pytest.raises(InputError, match=message):
        planned(networks={"path": "set/a.txt"} | entry)


@pytest.mark.parametrize(
    ("name", "problems", "references"),
    [
        *(("canad", 16, 16), ("canad-r", 49, 49), ("rules", 27, 27)),
        *(("modular", 9, 9), ("sndlib", 786, 27), ("sndlib-references", 27, 27)),
    ],
)
def test_the_shipped_benchmarks(shared_data, name, problems, references):
    file = ROOT / f"config/{name}.yaml"
    instances = instances_of(load_config(read_config_file(file) | {"data": str(shared_data)}, [file]))
    assert (len(instances), sum(bool(instance.facts["reference"]) for instance in instances)) == (problems, references)


@pytest.mark.parametrize("name", ["modules.csv.gz", "buildings.dbf.gz"])
def test_a_maps_packed_files_count_too(name):
    Path("data/town").mkdir()
    Path("data/town/buildings.shp.gz").write_bytes(b"")
    digests = set()
    for content in (b"1", b"2"):
        Path("data/town", name).write_bytes(gzip.compress(content))
        digests.add(instances_of(Config(data="data", networks="town"))[0].settings["content"])
    assert len(digests) == 2
