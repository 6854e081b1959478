"""A ranking as tables, each with its header first."""

import math

import numpy as np

from gdsearch.methods.gds.ranking import Ranking

Table = list[tuple[object, ...]]
SLIGHT = 0.01  # An interaction below this share of both main effects is not worth a planner's thought.


def effect_table(ranking: Ranking) -> Table:
    """In the problem's own sense, the most extreme first."""
    effects, z = ranking.effects, ranking.effects.z
    sign = -1 if ranking.maximize else 1
    table: Table = [("variable", "effect", "std_error", "z", "fixed_to")]
    for at in np.argsort(-np.abs(z), kind="stable"):
        numbers = (sign * effects.effect[at], effects.std_error[at], sign * z[at])
        level = int(ranking.levels[at])
        table.append((ranking.variables[at], *map(known, numbers), level if level >= 0 else None))
    return table


def interaction_table(ranking: Ranking) -> Table:
    table: Table = [("first", "second", "interaction", "relation")]
    pairs, effects = ranking.interactions, ranking.effects
    if not pairs:
        return table
    for first, second, effect in zip(pairs.first, pairs.second, pairs.effect, strict=True):
        slight = max(SLIGHT * np.abs(effects.effect[[first, second]]).min(), effects.resolution)
        relation = "substitutes" if effect > slight else "pay together" if effect < -slight else "independent"
        value = float(-effect if ranking.maximize else effect) if abs(effect) > effects.resolution else 0.0
        table.append((ranking.variables[first], ranking.variables[second], value, relation))
    return table


def known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
