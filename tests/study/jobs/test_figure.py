import numpy as np
import pytest

from gdsearch.doe.effects import Effects
from gdsearch.formats.stored.artifacts import save_arrays
from gdsearch.study.jobs.figure import write_figure
from gdsearch.study.tables.results import read_versioned

EFFECTS = {
    "alike": 10 + 1e-12 * np.arange(9),
    "spread": np.array([1.0, 2.0, 3.0]),
    "later": np.arange(3.0),
    "outlier": np.append(np.zeros(20), 5.0),
}


@pytest.mark.parametrize(("count", "shown"), [(3, "spread"), (4, "outlier")])
def test_figure_1_shows_the_most_outliers_or_else_the_most_distinct_effects(tmp_path, count, shown):
    for name, effect in list(EFFECTS.items())[:count]:
        record = {"variables": list(map(str, range(len(effect)))), "resolution": 1e-9}
        save_arrays(tmp_path / f"{name}.npz", "effects", record, effect=effect, z=Effects(effect, effect, 1e-9).z)
    write_figure(tmp_path / "figure1.csv", {name: tmp_path / f"{name}.npz" for name in ["unsampled", *EFFECTS]})
    rows = read_versioned(tmp_path / "figure1.csv")
    assert set(rows["problem"]) == {shown} and list(rows["effect"]) == list(EFFECTS[shown])
