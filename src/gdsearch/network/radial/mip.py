"""The MIP of the cheapest tree: one use for each chain, one feed for each junction, and one commodity."""

import numpy as np
from scipy import sparse

from gdsearch.arrays import (
    Bools,
    Floats,
    Ints,
    first_in_group,
    indicator,
    owners,
    previous_in_group,
    ranges,
    running,
    starts_of,
    weighted_indicator,
)
from gdsearch.network.formulations.assembly import Assembly
from gdsearch.network.formulations.purchases import BUDGET_UNITS
from gdsearch.network.problem.design import cheapest_equipment
from gdsearch.network.problem.tree_paths import NO_LINK
from gdsearch.network.radial.chains import Runs
from gdsearch.network.radial.choices import Choices
from gdsearch.network.radial.cuts import unfed_sets
from gdsearch.network.radial.drop_price import priced_links, priced_rises, worth_of_limits
from gdsearch.network.radial.rises import COST, SPENDING, cost_and_spending, rises_of
from gdsearch.network.radial.rooted import Rooted
from gdsearch.network.radial.tree import Tree
from gdsearch.network.radial.uses import uses_of
from gdsearch.network.radial.ways import distances, least_constant_cost, tree_along
from gdsearch.solvers.model import LinearModel

MAX_DEGREE = 8  # The rows that nest the loads at a junction grow with the square of its degree.
NOISE = 1e-9  # Of the mean demand.


class TreeModel:
    """Its optimum is a bound for all trees within the problem's feeds. Every terminal must be in reach of the root.

    It lies beneath the truth for scenarios, diversity, drops and conflicts, and where `Rises` do.
    """

    def __init__(self, problem: Rooted, runs: Runs, drop_price: float = 0.0) -> None:
        """There must be some runs. Any price on the drop gives a bound, and with none its limits are ignored."""
        self._problem, self._runs = problem, runs
        rises = priced_rises(problem, drop_price) if drop_price else rises_of(problem)
        self._uses = uses = uses_of(problem, runs, rises)
        self._choices = choices = Choices(uses, n_chains=len(runs) // 2)
        self._unit = float(problem.demand[problem.terminals].mean())  # Of flow.
        self._junctions = np.setdiff1d(self._runs.junction, problem.root)
        self._assembly = Assembly()
        choices.add_to(self._assembly)
        more, first_use = self._conserve_flow()
        constant, spent = settled_cost(runs, drop_price)
        if problem.network.budget < np.inf:
            self._keep_to_budget(more, first_use, spent)
        self._feed_once()
        self._nest_loads()
        self._limit_links_at_junctions()
        for kind in range(problem.route_usage.shape[1]):
            self._limit_routes(kind)
        self.model: LinearModel = self._assembly.model(constant, problem.network.name)

    def tree(self, values: Floats) -> Tree:
        chosen = self._choices.each @ values[: self._choices.n_columns] > 0.5
        in_use = self._runs.spurs.copy()
        in_use[self._runs.link] = True
        in_use[self._uses.gap[chosen & (self._uses.gap != NO_LINK)]] = False
        return tree_along(self._problem, in_use)

    def start(self, tree: Tree) -> Floats:
        """The binaries that stand for this tree. The other columns are zero."""
        runs, uses = self._runs, self._uses
        first_entry = runs.start[:-1:2]
        first_link = runs.link[first_entry]
        load = tree.on_links(tree.sums_below(self._problem.demand))[first_link]
        feeds_junction = tree.link[runs.tail[first_entry]] == first_link
        entering = np.where(feeds_junction, -load, load)[uses.chain]
        taken = uses.taken[:, 0]
        least = np.where(taken < 0, taken - uses.room, taken)
        outside = np.maximum(least - entering, entering - least - uses.room)
        # A load at the end of a range fits two uses, of which the cheaper is the true one.
        order = np.lexsort((uses.price[:, COST], np.maximum(outside, NOISE * self._unit)))
        binaries = self._choices.values(first_in_group(order, uses.chain))
        return np.pad(binaries, (0, self.model.n_columns - len(binaries)))

    def violated_cuts(self, values: Floats) -> sparse.csr_array:
        """Rows that are at least zero in every tree, and below it at these values.

        If a junction is fed, so is every set of junctions around it, from outside (a directed cut). The flow says
        so too, but a sliver of a feed is enough for that.
        """
        problem, runs = self._problem, self._runs
        feeding = self._choices.feeding(np.arange(len(runs)), np.zeros(len(runs)))
        tail, head = runs.far_junction, runs.junction
        share = feeding @ values[: self._choices.n_columns]
        rows = [sparse.csr_array((0, len(runs)))]
        for junction, inside in unfed_sets(problem.n_nodes, problem.root, tail, head, share):
            enters = inside[head] & ~inside[tail]
            rows.append(sparse.csr_array([1.0 * enters - (head == junction)]))
        cuts = sparse.csr_array(sparse.vstack(rows) @ feeding)
        cuts.resize(cuts.shape[0], len(values))
        return cuts

    def _at_junctions(self, values: Floats | Bools) -> sparse.csr_array:
        """Junctions by uses: the sum of a value for each of a use's two ends."""
        junction = self._runs.junction.reshape(-1, 2)[self._uses.chain]
        use = np.repeat(np.arange(len(junction)), 2)
        shape = (self._problem.n_nodes, len(junction))
        return sparse.csr_array((1.0 * values.ravel(), (junction.ravel(), use)), shape=shape)[self._junctions]

    def _conserve_flow(self) -> tuple[int, Ints]:
        """Uses in a row with the same direction and rate share one column, for what passes beyond their least load.

        Returns the first such column, and the first use of each.
        """
        uses = self._uses
        each = self._choices.each
        unit = self._unit
        direction = np.sign(uses.taken) * (uses.gap == NO_LINK)[:, None]
        alike = (np.diff(uses.chain) == 0) & (np.diff(direction[:, 0]) == 0)
        alike &= np.isclose(uses.rate[1:], uses.rate[:-1], rtol=1e-12, atol=0.0).all(axis=1)
        leads = np.append(True, ~alike)[: len(uses.chain)]
        first = np.flatnonzero(leads)
        room = weighted_indicator(np.cumsum(leads) - 1, len(first), uses.room / unit)
        more = self._assembly.add_columns(uses.rate[first, COST] * unit, np.inf)
        self._assembly.add_rows([(more, sparse.eye_array(len(first))), (0, -_without_noise(room @ each))], upper=0.0)
        demand = self._runs.demand[self._junctions] / unit
        taken = [
            (0, _without_noise(self._at_junctions(uses.taken / unit) @ each)),
            (more, self._at_junctions(direction)[:, first]),
        ]
        self._assembly.add_rows(taken, -demand, -demand)
        return more, first

    def _keep_to_budget(self, more: int, first_use: Ints, spent: float) -> None:
        network, uses = self._problem.network, self._uses
        unit = (network.budget or 1.0) / BUDGET_UNITS
        rows = (uses.price[:, SPENDING] @ self._choices.each, uses.rate[first_use, SPENDING] * self._unit)
        least, further = (sparse.csr_array(row[None, :] / unit) for row in rows)
        left = network.budget_left - network.prices.required_cost - spent
        self._assembly.add_rows([(0, least), (more, further)], upper=left / unit)

    def _feed_once(self) -> None:
        assembly = self._assembly
        choices = self._choices
        runs = self._runs
        taken = self._uses.taken
        has_demand = self._runs.demand[self._junctions] > 0
        fed = assembly.add_columns(np.zeros(len(has_demand)), 1.0)
        each_junction = sparse.eye_array(len(has_demand), format="csr")
        feeding, drawing = (self._at_junctions(ends) @ choices.each for ends in (taken < 0, taken > 0))
        assembly.add_rows([(0, feeding), (fed, -each_junction)], 0.0, 0.0)
        # A junction with demand is fed. Any other is fed only if it passes something on.
        assembly.add_rows([(fed, each_junction[has_demand])], lower=1.0)
        assembly.add_rows([(0, (feeding - drawing)[~has_demand])], upper=0.0)
        # A chain either feeds a junction or draws from it, and that only if the junction is fed.
        run = np.flatnonzero(runs.junction != self._problem.root)
        junction = np.searchsorted(self._junctions, runs.junction[run])
        assembly.add_rows([(0, choices.touching(run)), (fed, -each_junction[junction])], upper=0.0)

    def _nest_loads(self) -> None:
        """A chain can draw a load from a junction only if another chain delivers as much, and the junction's demand.

        Without these rows, a sliver of the largest size would carry all the load at the best rate.
        """
        problem = self._problem
        runs = self._runs
        choices = self._choices
        degree = np.bincount(runs.junction, minlength=problem.n_nodes)
        run, load = choices.run, choices.load
        wanted = (load > 0) & (runs.junction[run] != problem.root) & (degree[runs.junction[run]] <= MAX_DEGREE)
        run, load = run[wanted], load[wanted]
        junction = runs.junction[run]
        # Each run and load has a row, in which the other runs of its junction stand.
        by_junction = np.argsort(runs.junction, kind="stable")
        other = by_junction[ranges(starts_of(degree)[junction], degree[junction])]
        row = owners(degree[junction])
        is_other = other != run[row]
        row, other = row[is_other], other[is_other]
        needed = (load + runs.demand[junction])[row] * (1 - 1e-9)
        able = np.bincount(row, choices.n_feeding(other, needed), len(run))
        # A row says something new only if fewer feeds are left than for the last, smaller load.
        every = np.bincount(row, choices.n_feeding(other, np.zeros(len(row))), len(run))
        is_tighter = able < previous_in_group(able, group=run, first=every)
        rows = choices.drawing(run, load) - indicator(row, len(run)) @ choices.feeding(other, needed)
        self._assembly.add_rows([(0, sparse.csr_array(rows)[is_tighter])], upper=0.0)

    def _limit_links_at_junctions(self) -> None:
        runs, network = self._runs, self._problem.network
        is_real = ~network.links.virtual
        spurs_in_use = runs.spurs & (runs.spanning.load > 0) & is_real
        most = network.max_links.astype(np.float64)
        for ends in (network.links.source, network.links.target):
            most -= np.bincount(ends, spurs_in_use, len(most))
        first_link = runs.link[runs.start[:-1]]
        counted = weighted_indicator(runs.junction, len(most), is_real[first_link])
        crowded = np.flatnonzero(counted.sum(axis=1) > most)
        in_use = self._choices.touching(np.arange(len(runs)))
        self._assembly.add_rows([(0, counted[crowded] @ in_use)], upper=most[crowded])

    def _limit_routes(self, kind: int) -> None:
        """A column for what the route to each node has used. A chain's use leaves its junction only so much."""
        problem = self._problem
        runs = self._runs
        uses = self._uses
        assembly = self._assembly
        usage, limit = problem.route_usage[:, kind], runs.route_limit[:, kind]
        unit = usage.max() or 1.0
        least = np.nan_to_num(distances(problem, usage[problem.feeds.link], np.array([problem.root])), posinf=0.0)
        generous = min(problem.route_limit[problem.terminals, kind].max(), usage.sum())
        most = np.minimum(limit, generous)
        most[problem.root] = 0.0
        used = assembly.add_columns(np.zeros(problem.n_nodes), most / unit)
        at_node = sparse.eye_array(problem.n_nodes, format="csr")

        so_far = running(np.add, usage[runs.link], runs.run)
        left = limit[runs.tail] - (so_far - usage[runs.link])
        left[runs.start[:-1]] = np.inf
        left = running(np.minimum, left, runs.run)  # For each entry: at the junction, if the run gets as far.
        run = uses.runs
        entry_of = np.zeros((len(usage), 2), dtype=np.int64)
        entry_of[runs.link, runs.run % 2] = np.arange(len(runs.link))
        passes_through = np.repeat(uses.gap, 2) == NO_LINK
        last = np.where(passes_through, runs.start[run + 1] - 1, entry_of[uses.gap].ravel())
        shortfall = np.maximum(most[runs.junction[run]] - left[last], 0.0) * (uses.taken.ravel() > 0)
        by_run = sparse.csr_array((shortfall / unit, (run, np.arange(len(run)) // 2)), shape=(len(runs), len(uses.gap)))
        tighter = _without_noise(by_run @ self._choices.each)
        assembly.add_rows([(used, at_node[runs.junction]), (0, tighter)], upper=most[runs.junction] / unit)

        feeding = self._choices.feeding(np.arange(len(runs)), np.zeros(len(runs)))
        fed, feeder = runs.junction, runs.far_junction
        whole = so_far[runs.start[1:] - 1]  # What each run uses from end to end.
        slack = most[feeder] + whole
        passing = [(used, at_node[feeder] - at_node[fed]), (0, feeding.multiply(slack[:, None] / unit))]
        assembly.add_rows(passing, upper=most[feeder] / unit)
        arriving = weighted_indicator(fed, problem.n_nodes, (least[feeder] + whole) / unit) @ feeding
        assembly.add_rows([(used, at_node), (0, -arriving)], lower=0.0)


def settled_cost(runs: Runs, drop_price: float = 0.0) -> tuple[float, float]:
    """What every tree costs at least besides its chains, and how much of that counts against the budget."""
    tree, problem = runs.spanning, runs.spanning.problem
    network, prices = problem.network, problem.network.prices
    load = tree.load * runs.spurs
    equipment = cheapest_equipment(network, load * prices.finds_cheapest(load - network.links.existing_capacity))
    optional_part = cost_and_spending(network, equipment) - (prices.setup_cost * prices.required)[:, None]
    building, spending = optional_part[runs.spurs].sum(axis=0)
    if drop_price:
        building = priced_links(tree, drop_price)[runs.spurs].sum() - worth_of_limits(problem, drop_price)
    demand = tree.on_links(tree.sums_below(problem.demand)) * runs.spurs
    running_cost = prices.load_cost @ load + problem.flow_share * (network.links.unit_cost @ demand)
    return float(least_constant_cost(problem) + building + running_cost), float(spending)


def _without_noise(matrix: sparse.csr_array) -> sparse.csr_array:
    """Differences of loads that are meant to be equal become zero. Left in, they have made HiGHS miss the optimum."""
    return sparse.csr_array(matrix.multiply(abs(matrix) > NOISE))
