"""Turns the entries of an SNDlib network, in either format, into a Network under a model."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from gdsearch.errors import notify
from gdsearch.formats.builder import NetworkBuilder
from gdsearch.formats.fields import Place, require_amounts, wrapped_longitudes
from gdsearch.formats.sndlib.model import Model
from gdsearch.network.problem.network import NO_HOP_LIMIT, Network


class Assembly:
    def __init__(self, path: Path, model: Model) -> None:
        self._path, self._model = path, model
        name = path.name.removesuffix(".gz").rsplit(".", 1)[0]
        self._builder = NetworkBuilder(name, model.variant, fractional=model.capacities == "linear")
        self._existing_costs: list[float] = []
        self._notes: dict[str, Place] = {}  # Each with the first place that it applies to.
        self.add_node = self._builder.add_node

    def add_link(
        self,
        place: Place,
        name: str,
        ends: Sequence[str],
        terms: Sequence[float],
        modules: Sequence[tuple[float, float]],
    ) -> None:
        existing, existing_cost, routing_cost, setup_cost = terms
        require_amounts(place, existing_capacity=existing, existing_cost=existing_cost, setup_cost=setup_cost)
        setup_cost *= self._model.setup_costs
        # SNDlib charges both costs to every link that has capacity, even if that exists already and is unused.
        if existing:
            self._existing_costs.append(existing_cost)
        else:
            setup_cost += existing_cost
        self._builder.add_link(
            place,
            name,
            ends,
            fixed_cost=setup_cost,
            existing_capacity=existing,
            max_modules=1 if self._model.capacities == "explicit" else math.inf,
            required=bool(setup_cost and existing),
            load_cost=routing_cost,
        )
        for capacity, cost in self._on_offer(place, modules):
            self._builder.add_module(place, name, capacity, cost)

    def add_demand(
        self, place: Place, name: str, ends: Sequence[str], unit: float, value: float, max_hops: float
    ) -> None:
        require_amounts(place, routing_unit=unit, amount=value)
        if self._model.variant.routing == "integer" and value != math.ceil(value):
            self._notes.setdefault("only whole routing units can be sent, so demand values are rounded up", place)
            value = math.ceil(value)
        max_hops = max_hops if self._model.hop_limits else NO_HOP_LIMIT
        self._builder.add_demand(place, name, ends, unit * value, max_hops, routing_unit=unit)

    def add_path(self, place: Place, demand: str, links: Sequence[str]) -> None:
        if self._model.listed_paths:
            self._builder.add_path(place, demand, links)

    def build(self, pixels: bool = False, degrees: bool = False) -> Network:
        """Coordinates are longitude and latitude, unless they cannot be or are declared as pixels."""
        network = self._builder.build(self._path)
        for note, place in self._notes.items():
            notify(f"{place.where}, line {place.line}: {note}.")
        points = network.coordinates
        if degrees and points is not None and not (np.abs(points) > (360, 90)).any():
            points = np.column_stack([wrapped_longitudes(points[:, 0]), points[:, 1]])
            network = replace(network, coordinates=points)
        geographic = not pixels and points is not None and not (np.abs(points) > (180, 90)).any()
        return replace(network, existing_cost=math.fsum(self._existing_costs), sndlib=True, geographic=geographic)

    def _on_offer(self, place: Place, modules: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
        for capacity, cost in modules:
            require_amounts(place, capacity=capacity, cost=cost)
        useful = [module for module in modules if module[0]]
        if len(useful) < len(modules):
            self._notes.setdefault("modules of no capacity are left out", place)
        return sorted(useful)[:1] if self._model.capacities == "smallest" else useful
