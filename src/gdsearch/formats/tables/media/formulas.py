"""What a pipe or a cable holds, and what it loses when it is full. docs/media.md derives each formula."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.network.problem.medium import PASCALS_A_BAR

DROP_EXPONENTS = {"heat": 1.8, "water": 1.852, "power": 1.0}
SPECIFIC_HEAT = 4.19  # Of water, in kJ/(kg K). It is within 1% of this from 5 to 105 °C, and more above.


class Rating(NamedTuple):
    capacity: Floats  # In kW or l/s.
    drop_per_metre: Floats  # In bar, metres or percent.
    velocity: Floats | None = None  # In m/s.


def rating_of(medium: str, sizes: Mapping[str, Floats], settings: Mapping[str, float], max_drop: float) -> Rating:
    """`max_drop` is the largest of any demand, and counts only for power."""
    if medium == "power":
        return _cables(sizes["current"], sizes["resistance"], sizes["reactance"], max_drop=max_drop, **settings)
    pipes = _heat_pipes if medium == "heat" else _water_pipes
    return pipes(sizes["diameter"], sizes["roughness"], **settings)


def _heat_pipes(
    diameter: Floats, roughness: Floats, flow_temperature: float, return_temperature: float, max_gradient: float
) -> Rating:
    """Pairs of pipes, there and back. Sizes are in mm."""
    density, viscosity = _water_at((flow_temperature + return_temperature) / 2)
    bore = diameter / 1000
    # Darcy-Weisbach gives the velocity times the root of the friction factor. That makes Colebrook explicit.
    velocity_root_f = np.sqrt(2 * bore * max_gradient / density)
    reynolds_root_f = velocity_root_f * bore * density / viscosity
    velocity = -2 * velocity_root_f * np.log10(roughness / (3.7 * diameter) + 2.51 / reynolds_root_f)
    mass_flow = density * velocity * _area(bore)
    capacity = mass_flow * SPECIFIC_HEAT * (flow_temperature - return_temperature)
    return Rating(capacity, np.full(len(bore), 2 * max_gradient / PASCALS_A_BAR), velocity)


def _water_pipes(diameter: Floats, roughness: Floats, max_velocity: float) -> Rating:
    """By Hazen-Williams, whose C the roughness is."""
    bore = diameter / 1000
    flow = max_velocity * _area(bore)
    head_loss = 10.667 * (flow / roughness) ** DROP_EXPONENTS["water"] / bore**4.871
    return Rating(1000 * flow, head_loss, np.full(len(bore), max_velocity))


def _cables(
    current: Floats, resistance: Floats, reactance: Floats, voltage: float, power_factor: float, max_drop: float
) -> Rating:
    """Of three balanced phases. A load draws most current at the lowest voltage allowed, so that one counts."""
    lowest_voltage = voltage * (1 - max_drop / 100)
    capacity = math.sqrt(3) * lowest_voltage * current * power_factor / 1000
    ohms_a_metre = (resistance * power_factor + reactance * math.sqrt(1 - power_factor**2)) / 1000
    return Rating(capacity, 100 * math.sqrt(3) * current * ohms_a_metre / voltage)


def _area(bore: Floats) -> Floats:
    return math.pi / 4 * bore**2


def _water_at(celsius: float) -> tuple[float, float]:
    """Its density in kg/m³, by Thiesen's formula, and its viscosity in Pa s, by Vogel's."""
    density = 1000 * (1 - (celsius + 288.9414) * (celsius - 3.9863) ** 2 / (508929.2 * (celsius + 68.12963)))
    return density, 2.414e-5 * 10 ** (247.8 / (celsius + 133.15))
