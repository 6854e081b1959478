"""However a file is mangled, reading it gives a sound network or one message."""

import json
import random
import re
import shutil

import numpy as np
import pytest
from helpers import VALLEY
from samples import DOW, MODEL, NATIVE, STP, XML

import gdsearch

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")
JUNK = [
    *(bytes([byte]) for byte in b'\0\n\r\t ",;()<>&#-.0\xff\xc3'),
    b"1e999",
    b"nan",
    b"9" * 400,
    b"",
    "²٣".encode(),
    b"null",
    b"[]",
]


def mangled(content, rng):
    for _ in range(rng.randint(1, 3)):
        pieces = re.split(rng.choice([rb"(\n)", rb"([ ,<>\n])", rb"()"]), content)
        at = rng.randrange(len(pieces))
        pieces[at] = rng.choice([rng.choice(JUNK), rng.choice(pieces), pieces[at] * 2])
        content = b"".join(pieces[: at if rng.random() < 0.1 else None])
    return content


def outcomes(file, content, attempt):
    rng, seen = random.Random(0), set()
    for _ in range(400):
        file.write_bytes(mangled(content, rng))
        try:
            attempt()
            seen.add("read")
        except gdsearch.InputError as error:
            assert str(file.parent) in str(error) and "\n" not in str(error)
            seen.add("refused")
    return seen


def sound(network):
    links, prices, demands = network.links, network.prices, network.demands
    numbers = np.concatenate(
        [
            links.unit_cost,
            links.existing_capacity,
            prices.setup_capacity,
            prices.setup_cost,
            prices.modules.cost,
            demands.amount,
        ]
    )
    assert np.isfinite(numbers).all() and (numbers >= 0).all() and (demands.source != demands.target).all()
    assert len(set(links.ids)) == len(links) and max(links.source.max(), demands.target.max()) < len(network.nodes)


@pytest.mark.parametrize("sample", [DOW, NATIVE, XML, STP], ids=["dow", "native", "xml", "stp"])
def test_network_files(sample, tmp_path):
    assert outcomes(tmp_path / "f", sample.encode(), lambda: sound(gdsearch.read(tmp_path / "f"))) == {
        "read",
        "refused",
    }


def test_model_files(tmp_path):
    (tmp_path / "n").write_text(NATIVE)
    assert (
        len(
            outcomes(tmp_path / "m", MODEL.encode(), lambda: sound(gdsearch.read(tmp_path / "n", model=tmp_path / "m")))
        )
        == 2
    )


@pytest.mark.parametrize(
    ("name", "content"),
    [
        *((name, (VALLEY / f"{name}.csv").read_bytes()) for name in ("links", "demands", "nodes")),
        ("paths", b"demand,links,cost\n6,L14,2.5\n10,L1 L4,\n"),
        ("demands", b",Harbour,Airport\nHarbour,,4\nHospital,2.5,1\n"),
    ],
    ids=["links", "demands", "nodes", "paths", "matrix"],
)
def test_tables(name, content, tmp_path):
    shutil.copytree(VALLEY, tmp_path, dirs_exist_ok=True)
    assert len(outcomes(tmp_path / f"{name}.csv", content, lambda: sound(gdsearch.read(tmp_path)))) == 2


def test_solution_files(tmp_path):
    (tmp_path / "n").write_text(DOW)
    network = gdsearch.read(tmp_path / "n")
    routes = [{"demand": "1", "links": ["1", "2"], "flow": 6}, {"demand": "2", "links": ["2"], "flow": 1}]
    document = {"format_version": 1, "objective": 169, "open_links": ["1", "2"], "options": {"1": 1}, "routes": routes}
    (tmp_path / "s").write_text(json.dumps(document))
    assert gdsearch.check(network, tmp_path / "s").passed
    assert (
        len(outcomes(tmp_path / "s", json.dumps(document).encode(), lambda: gdsearch.check(network, tmp_path / "s")))
        == 2
    )
