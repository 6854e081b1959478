"""What can be bought for each link, and the cheapest equipment for a load."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import compress

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, group_starts, largest_in_group, smallest_in_group

UNLIMITED = 1e30  # A capacity without limit. It is finite, so that sums and products stay numbers.
NO_LIMIT = 2**31 - 1  # A count without limit.
# Modules of nearly equal cost a unit have countless near-cheapest mixes. Past this many, the best so far serves.
MAX_MIXES = 5000


@dataclass(frozen=True, eq=False)
class Modules:
    """Sorted by link."""

    link: Ints
    capacity: Floats
    cost: Floats
    name: tuple[str, ...]  # Empty where it has none.
    drop_per_length: Floats = field(default_factory=lambda: np.empty(0))  # When it is full. Zero, unless given.
    # The part of the cost that pays for its losses, and is outside the budget. Zero, unless given.
    loss_cost: Floats = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        for name in ("drop_per_length", "loss_cost"):
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.zeros(len(self.link)))

    @classmethod
    def none(cls) -> "Modules":
        return cls(np.empty(0, dtype=np.int64), np.empty(0), np.empty(0), ())

    def __len__(self) -> int:
        return len(self.link)

    def where(self, kept: Bools) -> "Modules":
        columns = {name: column[kept] for name, column in vars(self).items() if name != "name"}
        return Modules(name=tuple(compress(self.name, kept)), **columns)


@dataclass(frozen=True, eq=False)
class Equipment:
    built: Bools  # For each link: whether its setup is paid, as it must be for any module.
    counts: Floats  # For each module: how many are bought.

    def key(self) -> bytes:
        return self.built.tobytes() + self.counts.tobytes()


@dataclass(frozen=True, eq=False)
class PriceList:
    """A link that is built pays its setup cost and gets its setup capacity. It may then have modules too."""

    setup_cost: Floats
    setup_capacity: Floats
    required: Bools  # Built in every design.
    max_modules: Ints  # In all; NO_LIMIT where there is none.
    load_cost: Floats  # For each unit of the peak load.
    modules: Modules
    fractional: bool = False  # Whether parts of a module can be bought.

    @classmethod
    def of_setups(cls, capacity: Floats, cost: Floats) -> "PriceList":
        """The paper's case: a link is built or not."""
        n = len(cost)
        return cls(cost, capacity, np.zeros(n, dtype=bool), np.full(n, NO_LIMIT), np.zeros(n), Modules.none())

    @cached_property
    def module_start(self) -> Ints:
        """Link e has the modules from module_start[e] up to module_start[e + 1]."""
        return group_starts(self.modules.link, len(self.required))

    @cached_property
    def has_modules(self) -> Bools:
        return (np.diff(self.module_start) > 0) & (self.max_modules > 0)

    @cached_property
    def has_setup(self) -> Bools:
        """Whether building the link is a decision of its own, apart from its modules."""
        return ~self.required & ((self.setup_cost > 0) | (self.setup_capacity > 0))

    @property
    def required_cost(self) -> float:
        """Of the setups that every design has."""
        return float(self.setup_cost @ self.required)

    @property
    def buildable(self) -> Bools:
        """Whether there is anything to decide."""
        return self.has_setup | self.has_modules

    @cached_property
    def greatest_capacity(self) -> Floats:
        """The most that can be added to each link."""
        largest = largest_in_group(self.modules.capacity, self.modules.link, len(self.required))
        count = np.where(self.max_modules == NO_LIMIT, UNLIMITED, self.max_modules)
        return np.minimum(self.setup_capacity + largest * count, UNLIMITED)

    def capacity(self, equipment: Equipment) -> Floats:
        """What the equipment adds to each link."""
        return self.setup_capacity * equipment.built + self._by_link(equipment.counts * self.modules.capacity)

    def cost(self, equipment: Equipment) -> Floats:
        """Of each link's equipment."""
        return self.setup_cost * equipment.built + self._by_link(equipment.counts * self.modules.cost)

    def outlay(self, equipment: Equipment) -> Floats:
        """The same without the losses."""
        return self.without_losses().cost(equipment)

    def without_losses(self) -> "PriceList":
        modules = self.modules
        return replace(self, modules=replace(modules, cost=modules.cost - modules.loss_cost, loss_cost=np.empty(0)))

    def n_modules(self, equipment: Equipment) -> Floats:
        return self._by_link(equipment.counts)

    def either(self, first: Bools, one: Equipment, other: Equipment) -> Equipment:
        """The one equipment on the links that are `first`, and the other on the rest."""
        return Equipment(
            np.where(first, one.built, other.built), np.where(first[self.modules.link], one.counts, other.counts)
        )

    def cheapest(self, need: Floats) -> Equipment:
        """For each link, the cheapest equipment that adds this capacity; the largest where none does."""
        built = self.required | ((need > 0) & self.buildable)
        rest = np.minimum(need, self.greatest_capacity) - self.setup_capacity
        counts = np.zeros(len(self.modules))
        start = self.module_start
        capacity, cost = self.modules.capacity.tolist(), self.modules.cost.tolist()
        mix = _fractional_mix if self.fractional else _whole_mix
        for link in np.flatnonzero((rest > 0) & self.has_modules).tolist():
            own = slice(start[link], start[link + 1])
            limit = math.inf if self.max_modules[link] == NO_LIMIT else int(self.max_modules[link])
            counts[own] = mix(tuple(capacity[own]), tuple(cost[own]), limit, float(rest[link]) * (1 - 1e-14))
        return Equipment(built, counts)

    def finds_cheapest(self, need: Floats) -> Bools:
        """For each link, whether its mixes of modules are so few that `cheapest` tries them all."""
        link = self.modules.link
        counts = np.minimum(np.ceil(np.maximum(need[link], 0.0) / self.modules.capacity), self.max_modules[link])
        # Of the last module it takes just enough, whichever that is.
        fewest = smallest_in_group(counts, link, len(need))
        mixes = self._by_link(np.log1p(counts)) - np.log1p(fewest)
        return np.asarray((mixes <= math.log(MAX_MIXES / 4)) | (self.max_modules <= 1) | self.fractional)

    def restricted(self, kept: Bools) -> "PriceList":
        """For only these links, renumbered."""
        modules = self.modules.where(kept[self.modules.link])
        return PriceList(
            self.setup_cost[kept],
            self.setup_capacity[kept],
            self.required[kept],
            self.max_modules[kept],
            self.load_cost[kept],
            replace(modules, link=(np.cumsum(kept) - 1)[modules.link]),
            self.fractional,
        )

    def _by_link(self, values: Floats) -> Floats:
        return np.bincount(self.modules.link, values, len(self.required)).astype(np.float64)


def undominated(capacity: tuple[float, ...], cost: tuple[float, ...]) -> list[int]:
    """The modules that hold more than every one that costs no more, the cheapest first."""
    kept: list[int] = []
    for module in sorted(range(len(cost)), key=lambda module: (cost[module], -capacity[module])):
        if capacity[module] > (capacity[kept[-1]] if kept else 0.0):
            kept.append(module)
    return kept


@lru_cache(maxsize=256)
def _useful(capacity: tuple[float, ...], cost: tuple[float, ...], unlimited: bool) -> list[int]:
    """The modules that a cheapest mix needs, the cheapest a unit first."""
    kept = undominated(capacity, cost)
    if unlimited:  # A module is no use where several of a smaller one do as well.
        kept = [
            m
            for at, m in enumerate(kept)
            if all(math.ceil(capacity[m] / capacity[small]) * cost[small] > cost[m] for small in kept[:at])
        ]
    return sorted(kept, key=lambda module: (cost[module] / capacity[module], -capacity[module]))


def _whole_mix(capacity: tuple[float, ...], cost: tuple[float, ...], limit: float, need: float) -> list[float]:
    """Branch and bound on the count of each module in turn."""
    order = _useful(capacity, cost, limit == math.inf)
    counts = [0.0] * len(cost)
    best, least = counts.copy(), math.inf  # The cheapest mix so far, and its cost.
    tried = 0

    def branch(depth: int, need: float, left: float, paid: float) -> None:
        nonlocal best, least, tried
        module = order[depth]
        later = order[depth + 1 :]
        largest = max((capacity[other] for other in later), default=0.0)
        enough = math.ceil(need / capacity[module])
        most = enough
        if enough > left:  # Room must be left for larger modules.
            if largest <= capacity[module]:
                return
            most = math.floor((left * largest - need) / (largest - capacity[module]))
        for count in range(most, -1, -1):
            tried += 1
            counts[module] = float(count)
            rest = need - count * capacity[module]
            spent = paid + count * cost[module]
            if count == enough:
                if spent < least:
                    best = counts.copy()
                    least = spent
                continue
            if not later or tried > MAX_MIXES or rest > (left - count) * largest:
                break
            if spent + rest * cost[later[0]] / capacity[later[0]] >= least * (1 - 1e-12):
                break
            branch(depth + 1, rest, left - count, spent)
        counts[module] = 0.0

    if order:
        largest = max(order, key=lambda module: capacity[module])
        best[largest] = float(min(math.ceil(need / capacity[largest]), limit))
        least = best[largest] * cost[largest]
        branch(0, need, limit, 0.0)
    return best


def _fractional_mix(capacity: tuple[float, ...], cost: tuple[float, ...], limit: float, need: float) -> list[float]:
    """An LP with two rows has an optimum with one module, or with two that use up the limit."""
    kept = undominated(capacity, cost)
    counts = [0.0] * len(cost)
    mixes = [{m: need / capacity[m]} for m in kept if need <= limit * capacity[m]]
    for at, large in enumerate(kept if limit < math.inf else ()):
        for small in kept[:at]:
            if limit * capacity[small] < need <= limit * capacity[large]:
                share = (need - limit * capacity[small]) / (capacity[large] - capacity[small])
                mixes.append({small: limit - share, large: share})
    for module, count in min(mixes, key=lambda mix: sum(cost[m] * n for m, n in mix.items()), default={}).items():
        counts[module] = count
    return counts
