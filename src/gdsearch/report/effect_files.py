"""Everything that `effects` leaves in its output folder."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from gdsearch.formats.atomic import write_bytes, write_text
from gdsearch.formats.spreadsheet import write_csv
from gdsearch.methods.gds.ranking import Ranking
from gdsearch.methods.problem import Problem
from gdsearch.network.presolve.core import core_of
from gdsearch.network.problem.network import Network
from gdsearch.report.claim import Claim
from gdsearch.report.effect_findings import NAMED_AMONG_EQUALS, Findings, findings
from gdsearch.report.pages import MAX_ROWS, Cell, Column, Table, render
from gdsearch.report.plots import half_normal, histogram, rendered
from gdsearch.report.tables import effect_table, interaction_table
from gdsearch.report.words import DASH, Even, link_label

FILES = ("effects.csv", "interactions.csv", "histogram.png", "half_normal.png", "effects.html")


def labels(problem: Problem) -> Mapping[str, str]:
    """For each variable's name, the words that a reader knows it by."""
    if not isinstance(problem, Network):
        return {name: name for name in problem.column_names}
    words = {name: link_label(problem, link) for link, name in enumerate(problem.links.ids)}
    # The other factors are links of the core: a site, or the choice to leave a demand out.
    sites = set(problem.sites.ids)
    for name in core_of(problem).links.ids:
        words.setdefault(name, f"site {name}" if name in sites else name)
    return words


def claim_for_effects(problem: Problem, path: Path) -> Claim:
    return Claim(path, "effects.html", dict.fromkeys(FILES, True), problem.origin.files)


def write_ranking(problem: Problem, ranking: Ranking, folder: Path) -> Findings:
    label = labels(problem)
    is_network = isinstance(problem, Network)
    write_csv(folder / "effects.csv", effect_table(ranking))
    pairs = interaction_table(ranking)
    write_csv(folder / "interactions.csv", pairs)
    found = findings(ranking, label, is_network)
    fixed = ranking.levels >= 0
    named = found.stands_out | fixed
    named[found.order[:NAMED_AMONG_EQUALS]] = True
    effect = -ranking.effects.effect if ranking.maximize else ranking.effects.effect
    figures = {
        "histogram": histogram(effect, ranking.rule.sigma, f"Effects in {ranking.name}"),
        "half_normal": half_normal(effect, found.labels, named, fixed, f"The largest effects in {ranking.name}"),
    }
    images = {}
    for name, figure in figures.items():
        image = rendered(figure)
        write_bytes(folder / f"{name}.png", image)
        images[name] = base64.b64encode(image).decode()
    tables = [_ranking_table(ranking, found, is_network), *_pair_tables(pairs[1:], label)]
    content = {"ranking": ranking, "found": found, "n_fixed": fixed.sum(), "images": images, "tables": tables}
    write_text(folder / "effects.html", render("effects.html", network=is_network, **content))
    return found


def _ranking_table(ranking: Ranking, found: Findings, is_network: bool) -> Table:
    effects = ranking.effects
    shown = found.order[:MAX_ROWS]
    sign = -1 if ranking.maximize else 1
    even = Even.of(effects.effect[shown])
    columns = [
        Column("Link" if is_network else "Variable", [found.labels[factor] for factor in shown]),
        Column("Effect", [even(value) for value in sign * effects.effect[shown]], "n"),
        Column("Standard error", [even(value) for value in effects.std_error[shown]], "n"),
        Column("z", [DASH if np.isnan(z) else f"{z:z.2f}" for z in sign * effects.z[shown]], "n"),
    ]
    if found.stands_out.any():
        columns.append(Column("Stands out", np.where(found.stands_out[shown], "yes", "").tolist()))
    if (ranking.levels >= 0).any():
        says = ("close", "open", "") if is_network else ("0", "1", "")
        columns.append(Column("The rule says", [Cell(says[level], "alert") for level in ranking.levels[shown]]))
    hints = [
        "The largest effect comes first, whatever its sign. One of less than two standard errors may be chance.",
        "z, by which the rules go, is the distance from the mean effect, in standard deviations of all effects.",
    ]
    if len(found.order) > MAX_ROWS:
        hints.append(f"These are the {MAX_ROWS:,} largest; effects.csv has all {len(found.order):,}.")
    return Table("ranking", "Ranking", hints, columns)


def _pair_tables(pairs: Sequence[tuple[object, ...]], label: Mapping[str, str]) -> list[Table]:
    if not pairs:
        return []
    first, second, values, relations = zip(*pairs, strict=True)
    even = Even.of(np.array(values))
    columns = [
        Column("First", [label[name] for name in first]),
        Column("Second", [label[name] for name in second]),
        Column("Interaction", [even(value) for value in values], "n"),
        Column("Relation", relations),
    ]
    hint = "Of two substitutes, each is worth less once the other is there. Two that pay together are worth more."
    return [Table("pairs", "Pairs among the largest effects", [hint], columns)]
