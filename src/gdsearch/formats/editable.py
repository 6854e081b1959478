"""The Network that Python users get, which they can look at and change as tables."""

import dataclasses
import re
import warnings
from collections.abc import Mapping
from html import escape
from typing import TYPE_CHECKING, Self

import numpy as np

from gdsearch.errors import InputError, Notice, notify, unknown_name
from gdsearch.formats.instructions import TABLES
from gdsearch.formats.losses import with_losses
from gdsearch.formats.options import RULES, YEAR_FLAGS, ReadOptions, options_of
from gdsearch.network.problem import network as plain

if TYPE_CHECKING:
    import pandas as pd

ROWS_SHOWN = 5
ABOUT_MONEY = ".*--(years|loss-price)"  # Notes that do not hold for tables of present values.
# For each table, those that refer to its rows.
REFERRERS = {"links": ("modules", "risks", "paths"), "demands": ("paths",)}


class Network(plain.Network):
    """What `read` returns for a network. It never changes; `replace` makes another.

    Example:
        network = gdsearch.read("instances/examples/valley")
        demands = network.tables["demands"]
        demands["amount"] *= 1.2
        busier = network.replace(demands=demands, routing="single")
    """

    @classmethod
    def of(cls, network: plain.Network) -> Self:
        return cls(**{field.name: getattr(network, field.name) for field in dataclasses.fields(network)})

    @property
    def tables(self) -> "dict[str, pd.DataFrame]":
        """Copies of "links", "demands" and "nodes", and of those other tables that the network has.

        They have the plain headings. Units are converted, prices by length and present values are worked out, rows
        that are not active are left out, and no limit is infinite.
        """
        import pandas as pd  # Slow to import.

        from gdsearch.formats.tables.writer import tables_of

        return {name: pd.DataFrame(columns) for name, columns in tables_of(self).items()}

    def replace(self, **changes: object) -> "Network":
        """A new network with other tables or rules, checked as `read` checks them.

        Args:
            **changes: Any of the tables links, demands, nodes, sites, modules, risks, paths and scenarios, in any form
                that `read` takes, or None to remove one. Any of the rules directed, bidirected, routing, protection,
                failures, topology, budget, no_crossings, drop_exponent, diversity, diversity_exponent, medium and
                loss_price, or None for its default.

        Example:
            links = network.tables["links"]
            cheap_only = network.replace(links=links[links["fixed_cost"] < 500], protection="dedicated")
        """
        from gdsearch.formats.reading import read_objects
        from gdsearch.formats.tables.writer import needs_nodes

        if unknown := changes.keys() - {*TABLES, *RULES}:
            raise unknown_name("table or rule", min(unknown), (*TABLES, *RULES))
        if changes.get("links", "") is None:
            raise InputError("A network needs links. Give a table of them, or leave the keyword out.")
        kept = self.tables
        tables: dict[str, object] = dict(kept)
        if "links" in changes and not needs_nodes(self):
            del tables["nodes"]
        for name in changes.keys() & set(TABLES):
            is_referred_to = any(other in kept and other not in changes for other in REFERRERS.get(name, ()))
            tables[name] = _with_removed_rows(changes[name], kept[name]) if is_referred_to else changes[name]
        given = {name: table for name, table in tables.items() if table is not None}
        options = _changed(options_of(self), changes)
        with warnings.catch_warnings():  # The tables hold neither the units nor which of their prices were yearly.
            warnings.filterwarnings("ignore", ABOUT_MONEY, Notice)
            network = read_objects(given.pop("links"), given, dataclasses.replace(options, loss_price=None))
        return Network.of(with_losses(self._carried_over(network, changes, options)))

    def _carried_over(self, network: plain.Network, changes: Mapping[str, object], options: ReadOptions) -> "Network":
        """With what the tables do not hold."""
        prices = dataclasses.replace(network.prices, fractional=self.prices.fractional)
        if self.prices.load_cost.any():
            by_id = dict(zip(self.links.ids, self.prices.load_cost.tolist(), strict=True))
            load_cost = np.array([by_id.get(name, 0.0) for name in network.links.ids])
            prices = dataclasses.replace(prices, load_cost=load_cost)
            if network.directions == 1 and not network.variant.has_states:  # All flow makes up the peak.
                links = dataclasses.replace(network.links, unit_cost=network.links.unit_cost + load_cost)
                paths = dataclasses.replace(
                    network.paths, cost=network.paths.cost + load_cost @ network.paths.incidence(len(links))
                )
                network = dataclasses.replace(network, links=links, paths=paths)
                prices = dataclasses.replace(prices, load_cost=np.zeros(len(links)))
        elif self.sndlib and self.links.unit_cost.any() and (network.directions > 1 or network.variant.has_states):
            notify(
                f"{self.name}: its routing costs stay costs for each unit of flow. Under these rules SNDlib charges "
                "them on the peak load; for that, read the file again with the rules."
            )
        shapes = network.shapes
        if changes.keys().isdisjoint(("links", "nodes")):
            shapes = self.shapes
        elif shapes and self.shapes:
            shapes = dataclasses.replace(shapes, crs=self.shapes.crs)
        units = {name: own or getattr(self.units, name) for name, own in dataclasses.asdict(network.units).items()}
        notes = [note for note in network.origin.notes if not re.match(ABOUT_MONEY, note)]
        yearly = {
            column: share
            for column, share in self.horizon.yearly.items()
            if len(share) == 1 or changes.keys().isdisjoint(("links", "modules"))
        }
        horizon = dataclasses.replace(
            network.horizon, yearly={**yearly, **network.horizon.yearly}, loss_price=options.loss_price
        )
        return dataclasses.replace(
            Network.of(network),
            horizon=horizon,
            origin=dataclasses.replace(self.origin, notes=tuple(dict.fromkeys((*self.origin.notes, *notes)))),
            name=self.name,
            prices=prices,
            shapes=shapes,
            existing_cost=self.existing_cost,
            sndlib=self.sndlib,
            units=dataclasses.replace(self.units, **units),
            read_as=network.read_as if changes.keys() & set(TABLES) else self.read_as,
        )

    def _repr_html_(self) -> str:
        rules = " ".join(options_of(self).as_flags()) or "the default rules"
        parts = [f"<p><strong>Network {escape(self.name)}</strong>, under {escape(rules)}</p>"]
        parts += [_html_table(name, table) for name, table in self.tables.items()]
        return "<div>" + "\n".join(parts) + "</div>"


def _changed(options: ReadOptions, changes: Mapping[str, object]) -> ReadOptions:
    """A rule that is given overrides the older ones that it contradicts."""
    rules = {name: getattr(options, name) for name in (*RULES, *YEAR_FLAGS)}
    if changes.get("directed") or changes.get("bidirected"):
        rules |= {"directed": False, "bidirected": False}
    if changes.get("protection") == "dedicated" or changes.get("topology") == "radial":
        rules["routing"] = None
    if changes.get("diversity", 0) is None:
        rules["diversity_exponent"] = None
    if changes.get("protection", "") in (None, "none"):
        rules["failures"] = None
    if changes.get("medium", options.medium) == options.medium:
        rules["set"] = options.set
    return ReadOptions(**{name: changes.get(name, value) for name, value in rules.items()})  # type: ignore[arg-type]


def _with_removed_rows(table: object, before: "pd.DataFrame") -> object:
    """Rows that are gone come back as not active, so that the modules, risks and paths of them go too."""
    import pandas as pd

    if not isinstance(table, pd.DataFrame) or not {"id", "source", "target"} <= set(table.columns):
        return table
    removed = before.loc[~before["id"].isin(table["id"].astype(str)), ["id", "source", "target"]]
    if removed.empty:
        return table
    return pd.concat([table.astype(object), removed.assign(active=False).astype(object)], ignore_index=True)


def _html_table(name: str, table: "pd.DataFrame") -> str:
    count = len(table)
    summary = f"<summary>{count:,} {name if count != 1 else name.removesuffix('s')}</summary>"
    head = table.head(ROWS_SHOWN).replace(r"(?s)^(.{59}).{2,}", r"\1…", regex=True)  # A geometry may be very long.
    rows = head.to_html(index=False, border=0, na_rep="", float_format="{:.8g}".format)
    rest = f"<p>… and {count - ROWS_SHOWN:,} more in <code>tables[{name!r}]</code></p>" if count > ROWS_SHOWN else ""
    return f"<details>{summary}{rows}{rest}</details>"
