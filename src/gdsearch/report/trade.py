"""The words of the trade that a network belongs to, as far as its input tells. They never change a figure."""

import re
from dataclasses import dataclass, replace

from gdsearch.network.problem.network import Network


@dataclass(frozen=True)
class Trade:
    """Each noun takes an s in the plural."""

    module: str = "module"
    site: str = "site"
    demand: str = "demand"
    setups: str = "setup of links"  # What is paid for a link before anything is laid in it.
    along_streets: bool = False  # Then links are mere pieces of streets, and junctions have made-up names.

    @property
    def by_length(self) -> bool:
        """Whether modules are ordered by the metre, and not by the piece."""
        return self.along_streets or self.module != Trade.module


PIPES = Trade("pipe", "plant", setups="trenches")
CABLES = Trade("cable", "substation", setups="trenches")
# How catalogues name their sizes: DN40 or PE 63; 4x150, 95 mm² or NAYY.
PIPE_NAME = re.compile(r"\b(DN|PE|PVC) ?\d|\bpipe", re.IGNORECASE)
CABLE_NAME = re.compile(r"\d ?mm[2²]|\bNA?(YY|2X)|\bcable", re.IGNORECASE)


def trade_of(network: Network) -> Trade:
    names = " ".join(set(network.prices.modules.name))
    trade = Trade()
    if PIPE_NAME.search(names):
        trade = PIPES if network.units.amount.endswith("W") else replace(PIPES, site="source")
    elif CABLE_NAME.search(names):
        trade = replace(CABLES, site=Trade.site)  # Fibre is a cable too.
    if network.shapes is not None and len(network.sites):
        has_services = network.shapes.is_service.any()
        trade = replace(trade, along_streets=True, demand="building", setups="trenches") if has_services else trade
    return trade
