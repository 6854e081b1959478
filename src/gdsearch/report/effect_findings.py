"""Which links or variables matter most, by their effects."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from gdsearch.arrays import Bools, Ints
from gdsearch.methods.gds.ranking import Ranking
from gdsearch.report.words import largest_first, listed

FALSE_ALARM_RATE = 0.05  # The share of samples of mere noise in which something stands out.
LEAST_STANDARD_ERRORS = 2  # A smaller effect may well be chance.
MOST_NAMED, NAMED_AMONG_EQUALS = 5, 3


class Findings(NamedTuple):
    order: Ints  # The factors that were varied, the largest effect first, whatever its sign.
    stands_out: Bools  # For each factor.
    labels: list[str]  # For each factor.
    answer: str


def findings(ranking: Ranking, label: Mapping[str, str], is_network: bool) -> Findings:
    """An effect stands out if it is larger than the spread of the others explains, judged by their median."""
    effects = ranking.effects
    size = np.abs(effects.effect)
    order = largest_first(size, np.isfinite(size))
    is_real = size > np.fmax(LEAST_STANDARD_ERRORS * effects.std_error, effects.resolution)
    spread = np.median(size[order]) / ndtri(0.75)
    stands_out = is_real & (size > spread * ndtri(1 - FALSE_ALARM_RATE / (2 * len(order))))

    labels = [label[name] for name in ranking.variables]

    def names(factors: Ints) -> str:
        return listed([labels[factor] for factor in factors])

    noun, verb = ("link", "Opening {}") if is_network else ("variable", "Setting {} to 1")
    leaders = order[stands_out[order]][:MOST_NAMED]
    if not len(leaders):
        leaders = order[is_real[order]][:NAMED_AMONG_EQUALS]
    if not len(leaders):
        return Findings(order, stands_out, labels, f"No {noun} has an effect that this sample can tell from chance.")

    one = len(leaders) == 1
    sentences = [f"The {noun} that matters most is" if one else f"The {noun}s that matter most are"]
    sentences.append(f"{names(leaders)}.")
    better, worse = ("lowers the cost", "raises the cost") if is_network else ("helps", "harms")
    helps = effects.effect[leaders] < 0
    for group, outcome in ((leaders[helps], better), (leaders[~helps], worse)):
        if len(group):
            which = names(group) if len(group) < len(leaders) else "it" if one else "any of them"
            sentences.append(f"{verb.format(which)} {outcome}, on average.")
    if not stands_out.any():
        sentences.append(f"No {noun} stands far out from the rest, though.")
    elif (more := stands_out.sum() - len(leaders)) > 0:
        sentences.append(f"Of the others, {more:,} also {'stands' if more == 1 else 'stand'} out.")
    return Findings(order, stands_out, labels, " ".join(sentences))
