"""What the report says of pressure and voltage: the critical demand, its route against the limit, and all demands."""

import math
from typing import NamedTuple

import numpy as np

from gdsearch.report.chart import BLUE, ORANGE, Chart, Series, chart
from gdsearch.report.medium_results import Critical, Drops
from gdsearch.report.page_tables import Rows
from gdsearch.report.pages import Table
from gdsearch.report.trade import Trade

GROUND = "#8a6d3b"
HEADINGS = {"max_drop": "Drop allowed", "min_pressure": "Pressure needed"}


class Profile(NamedTuple):
    noun: str
    name: str
    words: str  # What follows its name.
    hint: str
    chart: Chart | None  # None if its route has no length.


def profile(drops: Drops, critical: Critical, trade: Trade) -> Profile:
    network = drops.network
    has_limit = math.isfinite(critical.limit)
    which = "is nearest to its limit" if has_limit else "loses most"
    hint = f"Of all {trade.demand}s, it {which}. The plot shows the {critical.label} along its route from the source."
    if critical.label == "head":
        hint += " The pressure is the height of the head above the ground."
    plot = _chart(critical, network.units.length, drops.units.get(critical.label, ""))
    return Profile(trade.demand, network.demands.ids[critical.demand], critical.words, hint, plot)


def demands(rows: Rows, drops: Drops) -> Table:
    columns = rows.demands()
    for key in (*drops.node_columns, *HEADINGS):
        if key in rows:
            columns += rows.measures(HEADINGS.get(key, key.capitalize()), key, drops.units.get(key, ""))
    what = next(key for key in ("pressure", "voltage", "drop") if key in rows)
    hints = ["Those nearest to their limits come first.", *rows.cut_short("first")]
    return Table("demands", f"The {what} at each {rows.trade.demand}", hints, columns)


def _chart(critical: Critical, length_unit: str, unit: str) -> Chart | None:
    length = critical.distance[-1]
    is_known = np.isfinite(critical.ground)
    if not length:
        return None
    series = [Series(critical.label, BLUE, critical.distance, critical.values)]
    if is_known.sum() > 1:
        series.append(Series("ground", GROUND, critical.distance[is_known], critical.ground[is_known]))
    if math.isfinite(critical.limit):
        name = "least head at its end" if critical.label == "head" else "limit"
        series.append(Series(name, ORANGE, np.array([0.0, length]), np.full(2, critical.limit)))
    values = np.concatenate([line.y for line in series])
    margin = 0.05 * (np.ptp(values) or 1.0)
    return chart(series, length, length_unit, values.min() - margin, values.max() + margin, unit)
