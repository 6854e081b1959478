"""No design is lost, and no folder holds the files of two runs."""

import json
import signal
import time
from dataclasses import replace

import pytest
from networks import make_network
from outputs import hamlet, hamlet_result, rows, text_of
from searches_here import solve_here

import gdsearch
from gdsearch.cli.solving import solve_and_write
from gdsearch.formats.sndlib.solution import HEADER
from gdsearch.methods.settings import Settings
from gdsearch.report import losses, solution_files
from gdsearch.report.folder import claim_for
from gdsearch.report.keeper import Keeper
from gdsearch.report.solution_files import write_result

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")


@pytest.fixture(scope="module")
def three_ways():
    """Each link's loss takes an LP, and leaves 2 unserved."""
    return solve_here(make_network([(0, 1, 6, 1, cost) for cost in (1, 2, 3)], [(0, 1, 14)]))


def names(path):
    return sorted(file.name for file in path.iterdir())


def test_the_first_design_on_disk_replaces_all_of_an_earlier_run(square, tmp_path):
    square(protection="shared")
    (tmp_path / "solution.txt").write_text(HEADER)  # The user's own.
    earlier, result = names(tmp_path), hamlet_result(hamlet())
    with claim_for(result.problem, tmp_path) as claim:
        keeper = Keeper(claim)
        keeper.keep(replace(result, solution=None, incumbents=()))
        assert names(tmp_path) == [".gdsearch-report", *earlier]
        keeper.keep(result)
        assert names(tmp_path) == [".gdsearch-report", "solution.json", "solution.txt"]
        assert keeper.writing_s(result) > keeper.writing_s(replace(result, solution=None)) > 0
    assert gdsearch.check(result.problem, tmp_path / "solution.json").passed
    assert json.loads((tmp_path / "solution.json").read_text())["interrupted"]


def test_ctrl_c_waits_for_the_solution_to_be_written(tmp_path):
    class Interrupting(gdsearch.Result):
        @property
        def open_links(self):
            signal.raise_signal(signal.SIGINT)
            return super().open_links

    with pytest.raises(KeyboardInterrupt):
        write_result(Interrupting.of(hamlet_result(hamlet())), tmp_path)
    assert names(tmp_path) == ["solution.json"]


def test_when_writing_fails_the_search_goes_on_and_the_cost_is_printed(tmp_path, capsys):
    result = hamlet_result(hamlet())

    def search(_, progress):
        (tmp_path / "solution.json").write_text("put here during the search")
        progress(result, "searching")
        (tmp_path / "solution.json").rename(tmp_path / "report.html")
        return result

    with (
        pytest.warns(gdsearch.Notice, match="goes on"),
        pytest.raises(gdsearch.InputError, match=r"report\.html: gdsearch did not write"),
        claim_for(result.problem, tmp_path) as claim,
    ):
        solve_and_write(search, Settings(), time.monotonic(), claim, all_losses=False)
    assert "85 kEUR" in capsys.readouterr().out and gdsearch.check(result.problem, tmp_path / "solution.json").passed
    assert (tmp_path / "report.html").read_text() == "put here during the search"


def test_the_losses_get_a_share_of_the_searchs_time_unless_all_are_wanted(three_ways, tmp_path, monkeypatch):
    assert [losses.analysis_time(replace(three_ways, total_s=seconds)) for seconds in (2, 40, 600)] == [1, 4, 15]
    monkeypatch.setattr(losses, "LEAST_ANALYSIS_S", 0.0)
    gdsearch.write(three_ways, tmp_path, all_losses=False)
    assert "not worked out" in text_of(tmp_path)
    gdsearch.write(three_ways, tmp_path)
    assert rows(tmp_path / "design_links.csv", "unserved_if_lost") == [("2",)] * 3


def test_a_long_analysis_begins_with_all_files_and_ctrl_c_keeps_what_it_has(three_ways, tmp_path, monkeypatch):
    monkeypatch.setattr(solution_files, "MOST_ANALYSIS_S", 0.0)

    def interrupt(done, total):
        assert (done, total) == (1, 3) and "not worked out" in text_of(tmp_path)
        raise KeyboardInterrupt

    with pytest.warns(gdsearch.Notice, match="Ctrl-C stops that"):
        write_result(three_ways, tmp_path, all_losses=True, on_link=interrupt)
    assert sorted(rows(tmp_path / "design_links.csv", "unserved_if_lost")) == [("",), ("",), ("2",)]
