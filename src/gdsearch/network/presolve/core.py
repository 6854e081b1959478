"""The steps of presolve in their order, and the way of a design through them."""

from dataclasses import dataclass, replace

import numpy as np

from gdsearch.arrays import Bools
from gdsearch.network.graphs.forest_routes import along_forest
from gdsearch.network.presolve.bridges import fold_bridges
from gdsearch.network.presolve.chains import merge_chains
from gdsearch.network.presolve.dead_ends import drop_dead_ends
from gdsearch.network.presolve.revenue import RevenueAsBypasses
from gdsearch.network.presolve.sites import SitesAsLinks
from gdsearch.network.presolve.step import Reduction, Step
from gdsearch.network.presolve.twins import average_scenarios, drop_covered_scenarios, merge_twins
from gdsearch.network.problem.design import ALWAYS, Backups, Design, design_from_flows
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import Equipment
from gdsearch.network.problem.tree_paths import TreePaths

REDUCTIONS = (drop_dead_ends, fold_bridges, merge_twins, merge_chains)
WORTH_ANOTHER_ROUND = 0.02  # The share of the links that the last round took away.


@dataclass(frozen=True, eq=False)
class Presolved:
    stated: Network
    steps: tuple[Step, ...]
    reduced: bool = False  # If not, the stated links keep their positions in the core.

    @property
    def core(self) -> Network:
        return self.steps[-1].network if self.steps else self.stated

    @property
    def constant(self) -> float:
        """What every design costs more in the stated network than in the core."""
        return sum(step.constant for step in self.steps)

    def postsolve(self, design: Design) -> Design:
        """The stated network's design for one of the core."""
        if not self.steps:
            return design
        normal = _flows(design)
        backups = design.backups
        if _is_forest(self.core, design):
            normal = self._forest_back(design.routes)
        else:
            for step in reversed(self.steps):
                normal, backups = step.back(normal, backups)
        built = design.equipment.built[: len(self.stated.links)]
        counts = design.equipment.counts
        return _design(self.stated, normal, backups, None if self.reduced else Equipment(built, counts))

    def in_core(self, design: Design) -> Design:
        """The core's design for one of the stated network. One with needless detours may come out broken."""
        if not self.steps:
            return design
        normal = _flows(design)
        backups = design.backups
        if _is_forest(self.stated, design):
            normal = self._forest_forth(normal)
        else:
            for step in self.steps:
                normal, backups = step.forth(normal, backups)
        if self.reduced:
            return _design(self.core, normal, backups, None)
        extra = np.zeros(len(self.core.links) - len(self.stated.links), dtype=bool)
        return _design(self.core, normal, backups, replace(design.equipment, built=np.append(design.built, extra)))

    def _forest_back(self, routes: Paths) -> Backups:
        """Only the set of links goes through the reductions, so that no route is spelt out."""
        rewritings, reductions = self._by_kind()
        used = _links_in(self.core, routes)
        for reduction in reversed(reductions):
            used = reduction.widen_links(used)
        flows = _all_along(rewritings[-1].network if rewritings else self.stated, used)
        if not rewritings:
            return flows
        # The links that were added tell each route's site, and whether it is left out.
        n_stated = len(self.stated.links)
        flows = replace(flows, routes=flows.routes.only(np.arange(len(used)) >= n_stated))
        for step in reversed(rewritings):
            flows = step.back(flows, Backups.none())[0]
        return replace(flows, routes=along_forest(self.stated, np.flatnonzero(used[:n_stated]), flows.routes))

    def _forest_forth(self, flows: Backups) -> Backups:
        rewritings, reductions = self._by_kind()
        stated = _links_in(self.stated, flows.routes)
        added = replace(flows, routes=Paths.without_links(flows.routes.demand, flows.routes.site))
        for step in rewritings:
            added = step.forth(added, Backups.none())[0]
        used = _links_in(rewritings[-1].network if rewritings else self.stated, added.routes)
        used[: len(stated)] = stated
        for reduction in reductions:
            used = reduction.narrow_links(used)
        return _all_along(self.core, used)

    def _by_kind(self) -> tuple[list[Step], list[Reduction]]:
        """The steps that add links, and those after them that take some away."""
        reductions = [step for step in self.steps if isinstance(step, Reduction)]
        return list(self.steps[: len(self.steps) - len(reductions)]), reductions


def presolve(network: Network, reduce: bool = False) -> Presolved:
    """Reductions keep the optimum but not the links, so they are for methods that need not treat each link apart."""
    if network.limits.no_crossings:
        network = replace(network, limits=replace(network.limits, courses=network.courses))
    steps: list[Step] = [SitesAsLinks(network)] if len(network.sites) else []
    if network.optional.any():
        steps.append(RevenueAsBypasses(steps[-1].network if steps else network))
    reductions = _reductions(steps[-1].network if steps else network) if reduce else []
    return Presolved(network, (*steps, *reductions), bool(reductions))


def core_of(network: Network) -> Network:
    """Without reductions: the stated nodes, links and demands keep their positions, and any others follow."""
    return presolve(network).core


def _reductions(network: Network) -> list[Step]:
    """Failures, listed paths and the limits on a tree name single links and nodes, and hop limits count them."""
    if network.variant.protects or len(network.paths) or network.has_limits:
        return []
    counts_hops = network.hop_limited.any()
    steps: list[Step] = []
    # These come first, since they know a demand's rows by their id.
    for merging in (average_scenarios, drop_covered_scenarios):
        if step := merging(network):
            steps.append(step)
            network = step.network
    while network.demands.amount.any():
        n_links = len(network.links)
        for reduction in (drop_dead_ends,) if counts_hops else REDUCTIONS:
            if len(network.links) and (step := reduction(network)):
                steps.append(step)
                network = step.network
        if len(network.links) >= (1 - WORTH_ANOTHER_ROUND) * n_links:
            break
    return steps


def _is_forest(network: Network, design: Design) -> bool:
    return isinstance(design.routes, TreePaths) and not network.variant.protects


def _links_in(network: Network, routes: Paths) -> Bools:
    return routes.load(np.ones(len(routes)), len(network.links)) > 0


def _all_along(core: Network, forest: Bools) -> Backups:
    wanted = np.flatnonzero(core.demands.amount)
    routes = along_forest(core, np.flatnonzero(forest), Paths.without_links(wanted))
    return Backups.of(ALWAYS, routes, core.demands.amount[wanted])


def _flows(design: Design) -> Backups:
    return Backups.of(ALWAYS, design.routes, design.flow)


def _design(network: Network, normal: Backups, backups: Backups, proposed: Equipment | None) -> Design:
    backups = replace(backups, routes=network.priced(backups.routes))
    return design_from_flows(network, network.priced(normal.routes), normal.flow, backups, proposed)
