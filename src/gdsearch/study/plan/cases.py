"""The cases of a what-if study: every combination of the values that an entry of `networks` lists."""

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from gdsearch.errors import InputError
from gdsearch.formats.options import ReadOptions
from gdsearch.study.plan.entry import ASSIGNMENTS, OwnNetwork
from gdsearch.study.plan.statements import in_words

MOST_CASES = 10_000

Setting = tuple[str, str]  # A key of the entry, and for `set`, `column` and `table` the key within it.


@dataclass(frozen=True)
class Case:
    entry: OwnNetwork  # With one value in the place of each list.
    values: Mapping[str, str]  # Those values in words, by varied key. Empty if the entry varies nothing.
    left_out: tuple[str, ...] = ()  # Sentences on the entry's other cases, whose rules cannot hold together.

    @property
    def label(self) -> str:
        return ", ".join(f"{key} {value}" for key, value in self.values.items())


def cases_of(entry: OwnNetwork, model: str | None = None) -> list[Case]:
    """Those whose rules can hold together. A value that is in none of them is a mistake, and is refused."""
    choices = {
        setting: {_in_words(setting, value): value for value in values} for setting, values in entry.lists.items()
    }
    count = math.prod(map(len, choices.values()))
    if count > MOST_CASES:
        raise InputError(f"its lists make {count:,} cases, and the limit is {MOST_CASES:,}. Shorten or split them.")
    cases = []
    impossible = defaultdict(list)
    for words in itertools.product(*choices.values()):
        chosen = dict(zip(choices, words, strict=True))
        own = _with_values(entry, {setting: choices[setting][word] for setting, word in chosen.items()})
        case = Case(own, {_heading(setting): word for setting, word in chosen.items()})
        try:
            ReadOptions(model=model, **options_of(own))
            cases.append(case)
        except InputError as error:
            impossible[str(error)].append(case)
    used = {pair for case in cases for pair in case.values.items()}
    notes = []
    for cause, left_out in impossible.items():
        if not cases or not all(used.issuperset(case.values.items()) for case in left_out):
            raise InputError(cause)
        notes.append(f"Left out: {'; '.join(case.label for case in left_out)}. {cause}")
    return [replace(case, left_out=tuple(notes)) for case in cases]


def options_of(entry: OwnNetwork) -> dict[str, Any]:
    """For an entry without lists, the keywords of ReadOptions but `model`.

    Only what differs from the default is given, so that a new key does not rename the files of earlier studies.
    """
    given = entry.model_dump(exclude={"path", "name", "problems", "reference", "model"}, exclude_defaults=True)
    return given | entry.model_dump(include={"directed", "encoding", "decimal"})


def _with_values(entry: OwnNetwork, values: Mapping[Setting, Any]) -> OwnNetwork:
    changes: dict[str, Any] = {key: dict(getattr(entry, key)) for key in ASSIGNMENTS}
    for (key, within), value in values.items():
        if not within:
            changes[key] = value
        elif value is None:
            del changes[key][within]
        else:
            changes[key][within] = value
    if ("protection", "") in values and changes["protection"] == "none":
        changes["failures"] = None  # It is meant for the other protections of the list.
    return entry.model_copy(update=changes)


def _heading(setting: Setting) -> str:
    key, within = setting
    return within if key == "set" else f"{key} {within}".strip()


def _in_words(setting: Setting, value: object) -> str:
    if value is None:
        return "no limit" if setting[0] == "budget" else "not set"
    return in_words(value)
