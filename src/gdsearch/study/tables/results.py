"""runs.csv read back, and reduced to one row a problem and method."""

import io
import itertools
from pathlib import Path
from typing import Any

import pandas as pd

from gdsearch.errors import bad_input
from gdsearch.formats.stored.artifacts import REMAKE
from gdsearch.formats.text import read_text
from gdsearch.study.rows import COLUMNS, ROWS_VERSION

SIZES = ["nodes", "links", "capacity", "demands", "reference", "paper_objective"]
MEASURES = ["objective", "time_to_best_s", "preprocessing_s", "variables_fixed", "primal_integral"]
TIE = 1e-6
TEXTS = ["problem", "rule", "preset", "design", "penalty", "model", "code", "gdsearch_version"]
HOLES = {"missing": "missing", "infeasible": "infeasible", "no_solution": "no design"}


def read_versioned(path: Path) -> pd.DataFrame:
    """The last column of a whole row is its format version."""
    text = read_text(path)
    try:
        table = pd.read_csv(io.StringIO(text), dtype=dict.fromkeys(TEXTS, str), keep_default_na=False, na_values=[""])
        whole = text.endswith("\n") and table["format_version"].notna().all()
    except (KeyError, ValueError):
        whole = False
    if not whole:
        raise bad_input(path, "it is damaged or cut short", REMAKE)
    for version in table["format_version"].unique().tolist():
        if version != ROWS_VERSION:
            cause = f"it has format version {version!r:.20}, but this gdsearch reads version {ROWS_VERSION}"
            raise bad_input(path, cause, "Upgrade gdsearch, or delete the file to have it remade")
    return table.assign(problem=table["problem"].str.replace(r"^'(?=[=+@-])", "", regex=True))


def labelled(runs: pd.DataFrame) -> pd.DataFrame:
    """With `arm`, `setting`, and `label`, which joins them.

    The arm is the method, with whatever of its rule and sampling is not the paper's. The setting is what applies to
    every method alike, as far as the runs differ in it.
    """
    runs = runs.assign(**{column: None for column in COLUMNS if column not in runs})

    def words(column: str, form: str = "{}") -> "pd.Series[str]":
        return runs[column].map(lambda value: "" if pd.isna(value) else form.format(str(value).removesuffix(".0")))

    def if_varied(texts: "pd.Series[str]", among: "pd.Series[str] | None" = None) -> "pd.Series[str]":
        return texts if (texts if among is None else among).nunique() > 1 else texts.str[:0]

    def joined(*parts: "pd.Series[str]") -> "pd.Series[str]":
        return pd.Series([", ".join(filter(None, own)) for own in zip(*parts, strict=True)], runs.index, dtype=str)

    penalty = words("penalty", "penalty {}")
    details = joined(
        words("rule").replace("sigma 3", ""),
        words("design").replace("foldover", ""),
        if_varied(penalty, penalty[penalty != ""]),
    )
    arm = runs["method"].where(details == "", runs["method"] + " (" + details + ")")
    setting = joined(if_varied(words("preset")), if_varied(words("solver")), if_varied(words("time_limit", "{} s")))
    several = runs.groupby("problem")["instance_seed"].transform("nunique") > 1
    problem = runs["problem"].mask(several, runs["problem"] + words("instance_seed", " (instance {})"))
    return runs.assign(problem=problem, arm=arm, setting=setting, label=joined(arm, setting), preset=words("preset"))


class Results:
    """Means over the seeds. A method has an objective for a problem only if every seed gave one."""

    def __init__(self, runs: pd.DataFrame) -> None:
        self.runs = runs = labelled(runs)
        self.sizes = runs.groupby("problem", sort=False)[SIZES].first()
        self.labels: list[str] = list(runs["label"].unique())
        self._by_label = runs.drop_duplicates("label").set_index("label")
        fixing = self._by_label[self._by_label["method"] == "gds"]
        # For the paper's tables: its own rule if that was run, and else the first.
        self.gds = str(next(iter([*fixing.index[fixing["rule"] == "sigma 3"], *fixing.index, "gds"])))
        groups = runs.groupby(["problem", "label"], sort=False)
        self._means = groups[MEASURES].mean(skipna=False)
        self._holes = groups["status"].agg(
            lambda statuses: next((word for key, word in HOLES.items() if key in set(statuses)), "")
        )

    def pairs(self) -> list[tuple[str, str]]:
        """Under one preset, each label against each earlier one that has its setting or its arm."""
        arm, setting = self._by_label["arm"], self._by_label["setting"]
        return [
            (later, earlier)
            for _, own in self._by_label.groupby("preset", sort=False)
            for earlier, later in itertools.combinations(own.index, 2)
            if setting[earlier] == setting[later] or arm[earlier] == arm[later]
        ]

    def mip_beside(self, label: str) -> str:
        """The label of the plain solver under the same setting, whether or not it was run."""
        return ", ".join(filter(None, ["mip", self._by_label["setting"].get(label, "")]))

    def baseline(self, label: str) -> str:
        """The plain solver, or else the first method, under the same setting."""
        setting = self._by_label["setting"]
        return mip if (mip := self.mip_beside(label)) in self.labels else str((setting == setting[label]).idxmax())

    def values(self, label: str, measure: str) -> "pd.Series[float]":
        """By problem; NaN for a hole."""
        if label not in self.labels:
            return pd.Series(float("nan"), index=self.sizes.index)
        return self._means[measure].xs(label, level="label").reindex(self.sizes.index)

    def cells(self, label: str, measure: str) -> "pd.Series[Any]":
        """By problem; a word that says why for a hole."""
        values = self.values(label, measure)
        words = self._holes.xs(label, level="label") if label in self.labels else "not run"
        return values.astype(object).where(values.notna(), words)
