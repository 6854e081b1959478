import csv
import json
import os
import pty
import re
import shutil
import signal
import subprocess
import sys
import time
from operator import attrgetter

import openpyxl
import pytest
from helpers import GDSEARCH, VALLEY, command
from samples import DOW

import gdsearch
from gdsearch.formats.tables.writer import write_tables
from gdsearch.report.map_data import leaflet
from gdsearch.study.problems import study_network

NASTY = "=<script>alert(1)</script>$x_{$"


@pytest.fixture
def nasty(tmp_path):
    """The example, with a node and a link whose names are a formula, markup and mathematics at once."""
    folder = shutil.copytree(VALLEY, tmp_path / "in put")
    for file in folder.glob("*.csv"):
        file.write_text(file.read_text().replace("Hospital", NASTY).replace("L14,", f"{NASTY},"))
    return folder


def test_solve_writes_a_design_that_check_accepts_until_it_is_tampered_with(nasty, tmp_path):
    printed = command("solve", nasty, "--out", tmp_path, "--export", tmp_path / "model.lp")
    assert "optimal" in printed and "\x1b" not in printed
    solution = json.loads((tmp_path / "solution.json").read_text())
    assert solution["format_version"] == 4 and NASTY in solution["open_links"]
    assert "is feasible" in command("check", nasty, tmp_path / "solution.json")
    exported = gdsearch.solve(gdsearch.read(tmp_path / "model.lp"), method="mip")
    assert exported.objective == pytest.approx(solution["objective"])

    page = (tmp_path / "report.html").read_text().replace(leaflet()["script"], "")
    assert "<script>alert" not in page and "&lt;script" in page and "unserved" in page
    assert not re.search(r'(src|href)="(?!data:)', page)
    for name in ("design_links.csv", "design_routes.csv"):
        with (tmp_path / name).open() as file:
            assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row)
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "design.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == NASTY} == {"s"}

    for change, fault in (
        ({"objective": 1}, "objective is given as"),
        ({"open_links": []}, "not built"),
        ({"open_links": ["?"]}, "no link"),
    ):
        (tmp_path / "bad.json").write_text(json.dumps(solution | change))
        assert fault in command("check", nasty, tmp_path / "bad.json", code=1)


def test_effects_writes_its_table_plots_and_page(nasty, tmp_path):
    command("effects", nasty, "--out", tmp_path, "--rule", "top", "--fraction", "0.9", "--threads", 2)
    with (tmp_path / "effects.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == ["variable", "effect", "std_error", "z", "fixed_to"]
    assert {row["fixed_to"] for row in rows} == {"0", "1", ""} and f"'{NASTY}" in [row["variable"] for row in rows]
    assert all((tmp_path / name).read_bytes().startswith(b"\x89PNG") for name in ("histogram.png", "half_normal.png"))
    assert "<script" not in (tmp_path / "effects.html").read_text()


def test_an_infeasible_network_is_explained(nasty, tmp_path):
    with (nasty / "demands.csv").open("a") as file:
        file.write("Ski Village,Harbour,70,\n")
    printed = command("solve", nasty, "--out", tmp_path, code=1)
    assert "9 of 342 units cannot be routed" in printed and "separates Ski Village" in printed
    assert json.loads((tmp_path / "solution.json").read_text())["status"] == "infeasible"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "no such file"),
        ([VALLEY, "--method", "hybird"], "Did you mean 'hybrid'"),
        ([VALLEY, "--time-limit", "nan"], "above zero"),
        ([VALLEY, "--threads", "0"], "at least 1"),
        ([VALLEY, "--out", VALLEY / "links.csv"], "cannot be written"),
    ],
)
def test_bad_settings_exit_with_2(arguments, message, tmp_path):
    assert message in command("solve", "--out", tmp_path, *arguments, code=2)


def test_an_output_never_overwrites_the_input(tmp_path):
    (tmp_path / "design.xlsx").write_text(DOW)
    assert "would overwrite it" in command("solve", "design.xlsx", "--out", ".", code=2, cwd=tmp_path)
    assert (tmp_path / "design.xlsx").read_text() == DOW


@pytest.mark.filterwarnings("error")
def test_generate_writes_the_studys_problem_and_overwrites_nothing_else(tmp_path):
    command("generate", "--problem", 21, "--out", tmp_path)
    written, expected = gdsearch.read(tmp_path), study_network(21)
    for part in ("prices.setup_capacity", "prices.setup_cost", "paths.demand", "paths.links", "paths.cost"):
        assert attrgetter(part)(written).tolist() == attrgetter(part)(expected).tolist()
    assert [written.nodes[node] for node in written.demands.target] == [
        expected.nodes[node] for node in expected.demands.target
    ]
    assert "exists already" in command("generate", "--problem", 22, "--out", tmp_path, code=2)
    assert "1 to 40" in command("generate", "--problem", 41, "--out", tmp_path, code=2)


@pytest.mark.parametrize("ending", ["ctrl-c twice", "hangup"])
def test_a_terminal_shows_progress_and_the_best_design_outlives_it(ending, tmp_path):
    write_tables(study_network(14), tmp_path)
    screen, terminal = pty.openpty()
    arguments = [*GDSEARCH, "solve", tmp_path, "--out", tmp_path, "--time-limit", "200", "--all-losses"]
    process = subprocess.Popen(arguments, stdout=terminal, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    os.close(terminal)
    shown = b""
    while not re.search(rb"best [\d,]+ +bound", shown):
        shown += os.read(screen, 4096)
    network = gdsearch.read(tmp_path)
    assert gdsearch.check(network, tmp_path / "solution.json").passed and not (tmp_path / "report.html").exists()
    if ending == "hangup":
        os.close(screen)
        time.sleep(0.6)  # The progress bar meets the closed terminal before the signal comes.
        process.send_signal(signal.SIGHUP)
        process.wait(timeout=100)
    else:
        process.send_signal(signal.SIGINT)
        time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=100) == 0
        os.close(screen)
    assert json.loads((tmp_path / "solution.json").read_text())["interrupted"]
    assert gdsearch.check(network, tmp_path / "solution.json").passed and (tmp_path / "report.html").exists()


def test_help_imports_nothing_heavy():
    done = subprocess.run([sys.executable, "-X", "importtime", *GDSEARCH[1:], "--help"], capture_output=True, text=True)
    assert "solve" in done.stdout and "numpy" not in done.stderr
