import re

import yaml
from helpers import ROOT, command
from studies import jobs, rows, table_rows

TUTORIAL = (ROOT / "docs/own-ideas.md").read_text()


def test_the_tutorial_from_an_idea_to_a_paired_table(tmp_path):
    code, config = (re.search(f"```{kind}\n(.*?)```", TUTORIAL, re.DOTALL)[1] for kind in ("python", "yaml"))
    (tmp_path / "mine.py").write_text(code)
    (tmp_path / "idea.yaml").write_text(yaml.safe_dump(yaml.safe_load(config) | {"problems": 11, "solver": "highs"}))
    folder, run = tmp_path / "results/idea", ["study", "--directory", tmp_path]
    command(*run, "--configfile", tmp_path / "idea.yaml")
    for name in re.findall(r"`([\w/.-]+\.(?:md|png|log)|fixings/.*?)`", TUTORIAL):
        assert (folder / name).stat().st_size
    paired = {(row["Method"], row["Against"]) for row in table_rows(folder / "tables/paired.csv")}
    assert {("gds (mine.py:best_two)", "mip"), ("mine.py:my_search", "mip")} <= paired
    effects = sorted(table_rows(folder / "effects/11.csv"), key=lambda row: float(row["effect"]))
    opened = {row["variable"] for row in table_rows(folder / "fixings/11-mine.best_two.csv") if row["fixed_to"] == "1"}
    assert opened == {row["variable"] for row in effects[:2]}
    assert "HiGHS" in (folder / "solutions/11-mip.log").read_text()
    assert all(log.stat().st_size for log in tmp_path.glob("results/cache/logs/**/*.log"))
    assert len(list(tmp_path.glob("results/cache/benchmarks/solve/*.tsv"))) == len(rows(tmp_path, "idea")) == 4

    again = [*run, "--configfile", folder / "config.yaml", "--dry-run"]
    assert "Nothing to be done" in command(*again)
    (tmp_path / "mine.py").write_text(code.replace("nsmallest(2", "nsmallest(3"))
    assert jobs(command(*again)) == {"fixings": 1, "solve": 2, "runs": 1, "tables": 1}
