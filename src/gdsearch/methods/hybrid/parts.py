"""Which parts of the search run on which network. Their first turns come in this order."""

from gdsearch.methods.hybrid.bounding.proving import Proving
from gdsearch.methods.hybrid.bounding.relaxing import Relaxing
from gdsearch.methods.hybrid.budget_pricing import BudgetPricing
from gdsearch.methods.hybrid.covering.part import Covering
from gdsearch.methods.hybrid.exchanging.part import Exchanging
from gdsearch.methods.hybrid.forests import ForestAnnealing
from gdsearch.methods.hybrid.local_search.regions import Regions
from gdsearch.methods.hybrid.local_search.rerouting import Reheating, Rerouting
from gdsearch.methods.hybrid.local_search.slope_scaling import SlopeScaling
from gdsearch.methods.hybrid.radial.ascending import DualAscent
from gdsearch.methods.hybrid.radial.load_proving import LoadProving
from gdsearch.methods.hybrid.radial.proving import ExactProving, TreeProving
from gdsearch.methods.hybrid.radial.searching import BranchExchange
from gdsearch.methods.hybrid.schedule import Row
from gdsearch.methods.hybrid.supplies.locating import Locating
from gdsearch.methods.hybrid.supplies.pivoting import Pivoting
from gdsearch.methods.hybrid.supplies.proving import FlowProving
from gdsearch.methods.hybrid.traits import Traits


def _worth_proving(net: Traits) -> bool:
    if net.flow_suffices and not net.network.prices.has_modules.any():
        return net.within(nodes=15, links=60)  # Dicuts do better, but this needs nothing compiled.
    return not net.tree and net.within(nodes=400, links=4000)  # The search for cuts works on dense matrices.


PARTS: dict[str, Row] = {
    "locating": Row(Locating, lambda net: net.plant_location, is_proof=True),
    "pivoting": Row(Pivoting, lambda net: net.one_flow),
    "branch exchange": Row(BranchExchange, lambda net: net.rooted and not net.flow_suffices),
    "dual ascent": Row(DualAscent, lambda net: net.rooted),
    "flow proving": Row(FlowProving, lambda net: net.one_flow and net.within(nodes=3000, links=20_000), is_proof=True),
    "tree proving": Row(TreeProving, lambda net: net.tree and not net.small_loads, is_proof=True),
    "load proving": Row(LoadProving, lambda net: net.tree and net.small_loads, is_proof=True),
    "exact proving": Row(ExactProving, lambda net: net.small_with_rules, is_proof=True),
    "slope scaling": Row(SlopeScaling, lambda net: net.ordinary and net.fits_in_memory),
    "relaxing": Row(Relaxing, lambda net: not net.tree and not net.flow_suffices, only_bounds=lambda net: net.regional),
    "proving": Row(Proving, _worth_proving, is_proof=True),
    "forests": Row(ForestAnnealing, lambda net: net.radial and not net.tree),
    "pricing the budget": Row(lambda: BudgetPricing(PARTS), lambda net: net.budgeted and not net.tree),
    "regions": Row(Regions, lambda net: net.ordinary and net.regional),
    "rerouting": Row(Rerouting, lambda net: net.ordinary and not net.regional),
    "covering": Row(
        Covering,
        lambda net: net.ordinary and net.routed_by_lp and not net.bidirected and net.within(nodes=200, links=1000),
        max_routing_share=0.05,
    ),
    "exchanging": Row(
        Exchanging,
        lambda net: (
            net.ordinary and net.routed_by_lp and net.open_or_closed and net.few_short_paths and not net.regional
        ),
        max_routing_share=0.15,
    ),
    "reheating": Row(Reheating, lambda net: net.ordinary and not net.regional),
}
