"""The Result that Python users get, which also gives itself as tables, as a graph and as HTML."""

import time
from dataclasses import fields
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from gdsearch.errors import InputError, notify
from gdsearch.formats.spreadsheet import Columns
from gdsearch.methods import result as plain
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.report.design_tables import design_tables
from gdsearch.report.losses import MOST_ANALYSIS_S, LossAnalysis, analysis_time
from gdsearch.report.solution_page import notebook_view
from gdsearch.report.usage import usage_of

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


class Result(plain.Result):
    """What `solve` returns: a checked solution, if one was found, and the record of the search.

    Example:
        result = gdsearch.solve(network)
        print(result.status, result.objective)
        full = result.tables["links"].query("utilisation > 0.9")
    """

    @classmethod
    def of(cls, result: plain.Result) -> Self:
        return cls(**{field.name: getattr(result, field.name) for field in fields(result)})

    @property
    def tables(self) -> "dict[str, pd.DataFrame]":
        """Copies of the tables that `write` makes, by name: "links" is design_links.csv, and so on.

        A capacity without limit is infinite, and a loss that there was no time to work out is NaN.
        A model has the one table "values". Without a solution there is none.
        """
        return {name: self._frame(name) for name in self._columns}

    def to_networkx(self) -> "nx.Graph":
        """The links in use, each with its row of `tables["links"]`, and their nodes, with `pos` where it is known.

        The graph is directed if all of the network's links are one-way, and a multigraph, keyed by the links' ids, if
        the network has parallel links.
        """
        network = self.problem
        if not isinstance(network, Network):
            raise InputError("The result of a model has no links. Its `values` and `tables` give the variables.")
        graph = _empty_graph(network)
        if not isinstance(self.solution, Design):
            return graph
        one_way = dict(zip(network.links.ids, network.one_way.tolist(), strict=True))
        for link in self._frame("links").to_dict("records"):
            key = [link["id"]] if graph.is_multigraph() else []
            graph.add_edges_from([(link["source"], link["target"], *key, link)], one_way=one_way[link["id"]])
        if network.coordinates is not None:
            for node, place in zip(network.nodes, network.coordinates.tolist(), strict=True):
                if node in graph and np.isfinite(place).all():
                    graph.nodes[node]["pos"] = tuple(place)
        return graph

    def _repr_html_(self) -> str:
        return notebook_view(self)

    def _frame(self, name: str) -> "pd.DataFrame":
        import pandas as pd  # Slow to import.

        table = self._columns[name]
        texts = [heading for heading, column in table.items() if isinstance(column, list)]
        return pd.DataFrame(dict(table), copy=True).astype(dict.fromkeys(texts, "str"))

    @cached_property
    def _columns(self) -> dict[str, Columns]:
        network, design = self.problem, self.solution
        if design is None:
            return {}
        if not isinstance(network, Network) or not isinstance(design, Design):
            return {"values": {"variable": list(self.values), "value": np.array(list(self.values.values()))}}
        usage = usage_of(network, design)
        with LossAnalysis(network, design, usage, analysis_time(self)) as analysis:
            analysis.wait(time.monotonic() + MOST_ANALYSIS_S)
        tables, left_out = design_tables(network, design, usage, analysis.losses)
        for sentence in left_out:
            notify(sentence)
        return tables


def _empty_graph(network: Network) -> "nx.Graph":
    import networkx as nx  # Slow to import.

    directed = bool(network.one_way.all())
    ends = np.stack([network.links.source, network.links.target])
    first, second = ends if directed else np.sort(ends, axis=0)
    if len(np.unique(first * len(network.nodes) + second)) < len(network.links):
        return nx.MultiDiGraph(name=network.name) if directed else nx.MultiGraph(name=network.name)
    return nx.DiGraph(name=network.name) if directed else nx.Graph(name=network.name)
