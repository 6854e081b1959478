"""Everything that `effects` leaves in its output folder."""

import base64
from collections.abc import Mapping
from pathlib import Path

from gdsearch.formats.atomic import write_bytes, write_text
from gdsearch.formats.spreadsheet import write_csv
from gdsearch.methods.gds.ranking import Ranking
from gdsearch.methods.problem import Problem
from gdsearch.network.presolve.core import core_of
from gdsearch.network.problem.network import Network
from gdsearch.report.claim import Claim
from gdsearch.report.pages import render
from gdsearch.report.plots import half_normal, histogram, rendered
from gdsearch.report.tables import effect_table, interaction_table
from gdsearch.report.words import link_label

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


def write_ranking(problem: Problem, ranking: Ranking, folder: Path) -> None:
    effects, interactions, label = effect_table(ranking), interaction_table(ranking), labels(problem)
    write_csv(folder / "effects.csv", effects)
    write_csv(folder / "interactions.csv", interactions)
    effect = -ranking.effects.effect if ranking.maximize else ranking.effects.effect
    names = [label[name] for name in ranking.variables]
    figures = {
        "histogram": histogram(effect, ranking.rule.sigma, f"Effects in {ranking.name}"),
        "half_normal": half_normal(effect, names, ranking.levels >= 0, f"Outliers in {ranking.name}"),
    }
    images = {}
    for name, figure in figures.items():
        write_bytes(folder / f"{name}.png", image := rendered(figure))
        images[name] = base64.b64encode(image).decode()
    content = {"ranking": ranking, "effects": effects[1:], "interactions": interactions[1:], "label": label}
    write_text(
        folder / "effects.html", render("effects.html", images=images, network=isinstance(problem, Network), **content)
    )
