"""A run replaces only what an earlier one wrote, and all of that or nothing."""

import json
import resource
import shutil
import signal
import subprocess
import sys
import tarfile
from dataclasses import replace

import pytest
from helpers import ROOT, VALLEY, command
from outputs import hamlet, hamlet_result, text_of
from searches_here import solve_here

import gdsearch
from gdsearch.cli.solving import export_model
from gdsearch.origin import Origin
from gdsearch.report.effect_files import claim_for_effects
from gdsearch.report.folder import claim_for

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")
VERSION_3 = ROOT / "tests/data/version3"


def everything_in(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def result():
    return hamlet_result(hamlet())


@pytest.fixture
def earlier(tmp_path):
    """Fills the folder with another design, which has one table more."""
    gdsearch.write(hamlet_result(hamlet(revenue=True)), tmp_path)
    return everything_in(tmp_path)


@pytest.fixture
def of_the_last_release(tmp_path):
    with tarfile.open(VERSION_3 / "answer.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "answer"


def assert_refused(result, folder, words):
    before = everything_in(folder)
    with pytest.raises(gdsearch.InputError, match=words):
        gdsearch.write(result, folder)
    assert everything_in(folder) == before


def test_a_second_run_replaces_all_files_of_the_first_and_no_others(result, earlier, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    gdsearch.write(result, tmp_path)
    assert everything_in(tmp_path).keys() == earlier.keys() - {"design_unserved.csv"} | {"notes.txt"}
    assert gdsearch.check(result.problem, tmp_path / "solution.json").passed


@pytest.mark.parametrize("name", ["design.gpkg", "design.xlsx", "report.html", "design_sites.csv", "solution.json"])
def test_a_users_own_file_is_named_and_kept(name, result, of_the_last_release, tmp_path):
    for folder in (tmp_path, of_the_last_release):
        (folder / name).write_text("id,node\nmine,A\n")
        assert_refused(result, folder, f"{name}: gdsearch did not write this file")


@pytest.mark.parametrize("name", ["report.html", "design_links.csv", "solution.json"])
def test_so_is_one_of_ours_that_was_changed(name, result, earlier, tmp_path):
    (tmp_path / name).write_bytes(earlier[name].replace(b"Cross", b"Crossing"))
    assert_refused(result, tmp_path, f"{name}: .* changed since")


def test_and_one_of_ours_that_is_the_input(result, earlier, tmp_path):
    network = replace(result.problem, origin=Origin(files=(tmp_path / "design.gpkg",)))
    assert_refused(replace(result, problem=network), tmp_path, r"design\.gpkg: it is an input")


def test_the_command_refuses_before_it_searches(tmp_path):
    (tmp_path / "effects.csv").write_text("mine")
    (tmp_path / "report.html").write_text("mine")
    assert "Status" not in command("solve", VALLEY, "--out", tmp_path, "--export", tmp_path / "model.lp", code=2)
    assert "effects.csv: gdsearch did not write" in command("effects", VALLEY, "--out", tmp_path, code=2)
    assert everything_in(tmp_path) == {"effects.csv": b"mine", "report.html": b"mine"}


def test_a_folder_of_the_last_release_is_ours(result, of_the_last_release):
    folder, network = of_the_last_release, gdsearch.read(VERSION_3 / "hamlet", topology="radial")
    assert gdsearch.check(network, folder / "solution.json").passed
    with claim_for(network, folder) as solving, claim_for_effects(network, folder) as ranking:
        ours = {*solving.ours(), *ranking.ours()}
    assert ours == set(folder.iterdir())
    (folder / ".report.4711.part.html").write_text("of a run that was killed")
    gdsearch.write(result, folder)
    assert gdsearch.check(result.problem, folder / "solution.json").passed and not list(folder.glob(".*"))


def test_a_rerun_without_a_design_keeps_the_earlier_one(result, earlier, tmp_path):
    with pytest.warns(gdsearch.Notice, match="keeps that of an earlier run"):
        gdsearch.write(replace(result, solution=None, incumbents=()), tmp_path)
    assert everything_in(tmp_path) == earlier


@pytest.mark.parametrize("name", ["design.xlsx", "report.html"])
def test_a_write_that_fails_brings_the_earlier_files_back_and_loses_no_design(name, result, earlier, tmp_path):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, ({"design.xlsx": 2500, "report.html": 150_000}[name], limits[1]))
    try:
        with pytest.raises(gdsearch.InputError, match=f"{tmp_path}/{name}: cannot be written"):
            gdsearch.write(result, tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert gdsearch.check(result.problem, tmp_path / "design_unfinished.json").passed
    assert everything_in(tmp_path).items() > earlier.items()
    gdsearch.write(result, tmp_path)
    assert not (tmp_path / "design_unfinished.json").exists()


def test_a_folder_takes_one_run_at_a_time_and_the_next_clears_up_after_a_kill(result, earlier, tmp_path):
    stuck_in_writing = f"""
import sys, pathlib
sys.path.append({str(ROOT / "tests")!r})
from outputs import hamlet, hamlet_result
from gdsearch.report.folder import claim_for, write_solution
with claim_for(hamlet(), pathlib.Path(sys.argv[1])) as claim:
    write_solution(hamlet_result(hamlet()), claim)
    with claim.adding() as draft:
        (draft / "report.html").write_text("half")
        input("writing\\n")
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", stuck_in_writing, tmp_path], **pipes) as other:
        try:
            assert other.stdout.readline() == b"writing\n"
            assert_refused(result, tmp_path, "another run is writing to it")
        finally:
            other.send_signal(signal.SIGKILL)
    assert [path.name for path in tmp_path.glob("[!.]*")] == ["solution.json"]
    assert json.loads((tmp_path / "solution.json").read_text())["objective"] == result.objective
    gdsearch.write(result, tmp_path)
    assert everything_in(tmp_path).keys() == earlier.keys() - {"design_unserved.csv"}


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_an_export_replaces_only_an_export_that_is_unchanged_and_no_input(name, tmp_path):
    path = tmp_path / name
    export_model(hamlet(), path)
    export_model(hamlet(revenue=True), path)
    with pytest.raises(gdsearch.InputError, match="it is an input"):
        export_model(replace(hamlet(), origin=Origin(files=(path,))), path)
    path.write_text(changed := path.read_text().replace("flow_1", "my_flow"))
    with pytest.raises(gdsearch.InputError, match="exists already"):
        export_model(hamlet(), path)
    assert path.read_text() == changed


def test_notes_on_the_input_are_stored_without_its_folder_and_so_is_the_profit(tmp_path):
    source, out = shutil.copytree(VERSION_3 / "depots", tmp_path / "depots"), tmp_path / "answer"
    (source / "demands.csv").write_text("source,target,amount,revenue\nA,B,4,100\nA,A,1,\n")
    (source / "scenarios.csv").unlink()
    with pytest.warns(gdsearch.Notice) as said:
        gdsearch.read(source)
    gdsearch.write(solve_here(gdsearch.read(source)), out)  # Here the notes are filtered out.
    solution = json.loads((out / "solution.json").read_text())
    notes = [str(note.message) for note in said]
    assert str(source) in notes[0] and solution["notes"] == [note.replace(f"{tmp_path}/", "") for note in notes]
    assert all(note in text_of(out) for note in solution["notes"])
    assert not any(bytes(tmp_path) in content for content in everything_in(out).values())
    assert solution["profit"] == pytest.approx(100 - solution["objective"])


def test_a_water_network_also_gets_a_file_for_epanet(result, tmp_path):
    hillside = VALLEY.with_name("hillside")
    gdsearch.write(solve_here(gdsearch.read(hillside, medium="water"), "hybrid", seconds=2), tmp_path)
    faster = gdsearch.read(hillside, medium="water", set="medium.max_velocity=3")  # Each size then holds more.
    assert gdsearch.check(faster, tmp_path / "solution.json").faults == ()
    assert "[PIPES]" in (tmp_path / "design.inp").read_text()
    gdsearch.write(result, tmp_path)
    assert not (tmp_path / "design.inp").exists()
