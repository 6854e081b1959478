import gzip

import pytest
from helpers import contents
from samples import DOW, MODEL, NATIVE, XML

import gdsearch
from gdsearch.formats import text
from gdsearch.network.formulations.mip import formulate
from gdsearch.solvers.highs import Highs

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")


@pytest.fixture
def read(tmp_path):
    def read(network, model=None):
        (tmp_path / "network").write_text(network)
        (tmp_path / "model").write_text(model or "")
        return gdsearch.read(tmp_path / "network", model=model and tmp_path / "model")

    return read


def test_canad_with_or_without_its_header(read):
    network = read(DOW)
    assert network.directed and network.prices.setup_cost.tolist() == [50, 60, 500]
    assert contents(read(DOW.split("\n", 1)[1])) == contents(read("  " + DOW)) == contents(network)


@pytest.mark.parametrize(
    ("changes", "optimum"),
    [
        ({}, 15 + 10 + 14 + 1),
        ({"= NO\n": "= YES\n"}, 45 + 10 + 14 + 1),
        ({"IGNORE": "INDIVIDUAL"}, 100 + 14 + 1),
        ({"IGNORE": "INDIVIDUAL", "= NO\n": "= YES\n"}, 100 + 30 + 14 + 1),
        ({"ALL_PATHS": "EXPLICIT_LIST"}, 100 + 10 + 14 + 3),
        ({"UNDIRECTED": "DIRECTED", "IGNORE": "INDIVIDUAL", "= NO\n": "= YES\n"}, 100 + 30 + 14 + 1),
    ],
)
def test_each_model_setting_in_every_method(read, changes, optimum):
    model = MODEL
    for old, new in changes.items():
        model = model.replace(old, new)
    network = read(NATIVE, model)
    for method in ("hybrid", "mip", "gds", "gds-exact"):
        result = gdsearch.solve(network, method=method, solver="scip" if method == "gds-exact" else "highs")
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
        assert gdsearch.check(network, result).passed


def test_the_default_model_is_named(read):
    with pytest.warns(gdsearch.Notice, match="U-U-E-N-C-A-N-N is assumed"):
        assert read(XML).prices.modules.capacity.tolist() == [4]


@pytest.mark.parametrize(
    ("network", "model", "message"),
    [
        (DOW[:-7], None, "line 6: the file ends before"),
        (DOW.replace("1 3 6", "1 4 6"), None, "line 6: there is no node '4'"),
        (DOW + "1 2 3\n", None, "line 8: the file goes on"),
        ("3 999999999999 1\n", None, "more than 1,000,000 links"),
        (NATIVE[:250], None, "line 8: the file ends"),
        (NATIVE.replace("7.00", "nan"), None, "line 12: the amount is 'nan'"),
        (
            NATIVE,
            MODEL.replace("= CONTINUOUS", "= OSPF_SINGLE_PATH"),
            "line 5: ROUTING_MODEL = OSPF_SINGLE_PATH is not supported",
        ),
        (
            NATIVE.replace("( AC BC )", "( AC )"),
            MODEL.replace("ALL_PATHS", "EXPLICIT_LIST"),
            "line 16: these links are no walk",
        ),
        (XML[:-30], None, "line 7: the XML is malformed or cut short"),
        (XML.replace(">3<", ">-3<"), None, "line 7: amount is -3"),
        (XML.replace("<network ", '<!DOCTYPE n [<!ENTITY a "A">]><network '), None, "entities"),
        ("hello", None, "not recognised"),
        ("source,target,amount\na,b,1\n", None, "only one of a network's tables"),
    ],
)
def test_bad_files(read, network, model, message):
    with pytest.raises(gdsearch.InputError, match=message):
        read(network, model)


def test_a_file_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 2**20)
    (tmp_path / "a.gz").write_bytes(gzip.compress(b" " * 2**21))
    with pytest.raises(gdsearch.InputError, match="more than 1 MB"):
        gdsearch.read(tmp_path / "a.gz")


@pytest.mark.parametrize("name", ["atlanta", "cost266", "di-yuan", "germany50", "nobel-us", "pdh", "polska", "ta1"])
def test_native_and_xml_agree(shared_data, name, tmp_path):
    model = MODEL.replace("ALL_PATHS", "EXPLICIT_LIST").replace("IGNORE", "INDIVIDUAL").replace("= NO\n", "= YES\n")
    (tmp_path / "model").write_text(model)
    native, xml = (
        gdsearch.read(shared_data / f"sndlib/{name}.{kind}", model=tmp_path / "model") for kind in ("txt", "xml")
    )
    assert contents(native) == contents(xml)


def test_the_lp_value_of_cost266(shared_data):
    network = gdsearch.read(shared_data / "sndlib/cost266.txt", model=shared_data / "sndlib/models/U-U-E-N-C-A-N-N.txt")
    assert Highs().lp(formulate(network, "compact").model).solve().objective == pytest.approx(20161515.66, abs=0.01)
