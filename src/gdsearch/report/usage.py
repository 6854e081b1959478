"""How a design uses each link and site: the figures that its tables, its map and its page share."""

from dataclasses import dataclass, field

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.failure_states import FailureStates, failure_states
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.report.medium_results import Drops, drops_of
from gdsearch.report.site_usage import SitePeaks, site_peaks
from gdsearch.report.words import largest_first, modules_text


@dataclass(frozen=True, eq=False)
class Usage:
    """A load is that of the busiest scenario, and on a bidirected link, of the busier direction."""

    in_use: Bools  # The links that are built or carry flow.
    capacity: Floats
    working: Floats  # In the normal state, without dedicated backups.
    peak: Floats
    sized_by: Ints  # The failure that makes the peak, or -1.
    sizing_scenario: Ints  # The scenario that makes the peak, or -1 where there is no load.
    sites: SitePeaks
    modules: dict[int, str] = field(default_factory=dict)  # In words, for the links that have some.
    states: FailureStates | None = None  # Under protection.
    drops: Drops | None = None  # With a medium, or a limit on the drop.

    @property
    def utilisation(self) -> Floats:
        return share_of(self.peak, self.capacity)

    @property
    def capacity_parts(self) -> tuple[float, float, float]:
        """Summed over the links: the working load, what failures need beyond it, and the rest, where it has a limit."""
        idle = np.where(self.capacity < UNLIMITED, np.maximum(self.capacity - self.peak, 0.0), 0.0)
        return float(self.working.sum()), float((self.peak - self.working).sum()), float(idle.sum())


def share_of(load: Floats, capacity: Floats) -> Floats:
    """Zero where the capacity has no limit."""
    limited = (capacity > 0) & (capacity < UNLIMITED)
    return np.where(limited, load / np.where(limited, capacity, 1.0), 0.0)


def usage_of(network: Network, design: Design) -> Usage:
    n_links = len(network.links)
    states = failure_states(network, design) if network.variant.protects else None
    if states and network.variant.has_states:
        channel_peak = states.normal_load + np.maximum(states.load_changes.max(axis=0).toarray().ravel(), 0.0)
        sized_by = states.sizing_failure(n_links)
    else:
        channel_peak = design.steady_load(network)
        sized_by = np.full(n_links, -1)
    by_way = channel_peak.reshape(network.ways, n_links)
    peak = by_way.max(axis=0)
    return Usage(
        in_use=design.built | (peak > 0),
        capacity=design.capacity(network),
        working=design.working_load(network) if states else peak,
        peak=peak,
        sized_by=sized_by,
        sizing_scenario=np.where(peak > 0, by_way.argmax(axis=0) // network.directions, -1),
        sites=site_peaks(network, design),
        modules=_modules_in_words(network, design),
        states=states,
        drops=drops_of(network, design),
    )


def filled(network: Network, full: Bools) -> Usage:
    """With every link at its greatest capacity, and only these loaded, to the brim."""
    capacity = network.greatest_capacity
    none = np.full(len(full), -1)
    idle = np.zeros(len(network.sites))
    return Usage(full, capacity, capacity * full, capacity * full, none, none, SitePeaks(idle, idle))


def _modules_in_words(network: Network, design: Design) -> dict[int, str]:
    """The largest first."""
    offered, counts = network.prices.modules, design.equipment.counts
    bought = largest_first(offered.capacity, counts > 0)
    words: dict[int, str] = {}
    for module, link in zip(bought.tolist(), offered.link[bought].tolist(), strict=True):
        text = modules_text(float(counts[module]), float(offered.capacity[module]), offered.name[module])
        words[link] = f"{words[link]} + {text}" if link in words else text
    return words
