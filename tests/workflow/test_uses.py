import subprocess
import sys

import pytest
import yaml
from helpers import ROOT, command
from samples import NATIVE
from studies import WITHOUT_TABLES, make_here, planned, reproducible, rows, study


def test_problems_on_cplex_agree_with_highs_on_every_sample(tmp_path, monkeypatch):
    cplex, highs, config = tmp_path / "cplex", tmp_path / "highs", ROOT / "config/cplex.yaml"
    settings = ["time_limit=30", "solver_options={mip.limits.nodes: 200}", "evaluator=printed", "problems=[2,21]"]
    command("study", "--configfile", config, "--directory", cplex, *WITHOUT_TABLES, "--config", *settings)
    highs.mkdir()
    monkeypatch.chdir(highs)
    on_highs = planned(
        yaml.safe_dump(yaml.safe_load(config.read_text()) | {"solver": "highs", "preset": None, "problems": [2, 21]})
    )
    make_here(on_highs, "effects", on_highs.figure_effects)
    assert len(rows(cplex, "cplex")) == 4 and all(
        row["solver"] == "cplex" and row["objective"] for row in rows(cplex, "cplex")
    )

    def samples(folder):
        return {
            name.split("-")[0]: values[0]
            for name, values in reproducible(folder).items()
            if name.endswith("npz") and isinstance(values[0][0], float)
        }

    cplex_samples, highs_samples = samples(cplex), samples(highs)
    assert len(highs_samples) == 2
    for problem, values in highs_samples.items():
        assert cplex_samples[problem] == pytest.approx(values, rel=1e-6)


def test_another_snakefile_uses_it_as_a_module(tmp_path):
    text = (ROOT / "docs/clusters.md").read_text()
    example = text.split("```snakemake\n")[1].split("```")[0]

    def run(overridden):
        own = f"use rule solve from design_study as study_solve with:\n    {overridden}\n"
        (tmp_path / "Snakefile").write_text(f"{example}\n{own}")
        snakemake = [sys.executable, "-m", "snakemake", "--cores", "2"]
        return subprocess.run(snakemake, cwd=tmp_path, capture_output=True, text=True)

    refused = run("params: command='echo'")
    assert refused.returncode == 2 and "study_solve would write its own results" in refused.stderr
    assert not (tmp_path / "results").exists()
    done = run("resources: mem_mb=2000")
    assert done.returncode == 0, done.stderr
    assert [row["method"] for row in rows(tmp_path, "mine")] == ["hybrid"]


def test_snakemakes_report_has_tables_figures_and_captions(done):
    study(done, "--report", done / "report.html")
    page = (done / "report.html").read_text()
    assert all(part in page for part in ("table7.csv", "figure1.png", "three-sigma lines"))


def test_a_table_of_problems_with_models_by_name_and_total_references(tmp_path):
    (tmp_path / "a.txt").write_text(NATIVE.replace("2.00 0.00 1.00 30.00", "2.00 5.00 1.00 30.00"))
    models = {"U-U-E-N-C-A-N-N": 40, "U-U-L-N-C-A-N-N": 8 + 6 * 15 / 8 + 7 + 7 * 10 / 9}
    lines = [f"a,{model},{cost + 5}\n" for model, cost in models.items()]
    (tmp_path / "problems.csv").write_text("".join(["network,model,reference\n", *lines]))
    networks = "{path: a.txt, problems: problems.csv}"
    study(tmp_path, problems="[]", networks=networks, methods="mip", solver_options="{}", references_are_totals=True)
    for column in ("objective", "reference"):
        assert {row["model"]: float(row[column]) for row in rows(tmp_path)} == pytest.approx(models)
    assert "\nLinear capacities,1,1,1,0,0,1," in (tmp_path / "results/quick/tables/models.csv").read_text()
