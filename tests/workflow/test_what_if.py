from helpers import VALLEY, command
from studies import jobs, table_rows


def test_adding_a_case_solves_one(tmp_path):
    def run(routings, *more):
        entry = f"{{path: '{VALLEY}', routing: {routings}}}"
        settings = [f"networks={entry}", "methods=mip", "solver=highs", "solver_options={mip_max_improving_sols: 1}"]
        return command("study", "--directory", tmp_path, *more, "--config", "time_limit=60", *settings)

    assert "results/quick/what-if/README.md" in run("[split]")
    (case,) = table_rows(tmp_path / "results/quick/what-if/valley/cases.csv")
    assert case["routing"] == "split" and float(case["objective"]) > 0
    assert jobs(run("[single,split]", "--dry-run")) == {"network": 1, "solve": 1, "what_if": 1, "runs": 1, "tables": 1}
