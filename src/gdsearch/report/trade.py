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


PIPES = Trade("pipe", "source", setups="trenches")
CABLES = Trade("cable", setups="trenches")
MEDIA = {"heat": replace(PIPES, site="plant"), "water": PIPES, "power": replace(CABLES, site="substation")}
# How catalogues name their sizes: DN40 or PE 63; 4x150, 95 mm² or NAYY.
PIPE_NAME = re.compile(r"\b(DN|PE|PVC) ?\d|\bpipe", re.IGNORECASE)
CABLE_NAME = re.compile(r"\d ?mm[2²]|\bNA?(YY|2X)|\bcable", re.IGNORECASE)


def trade_of(network: Network) -> Trade:
    names = " ".join(set(network.prices.modules.name))
    trade = Trade()
    if network.medium is not None:
        trade = replace(MEDIA[network.medium.kind], demand="consumer")
    elif PIPE_NAME.search(names):
        trade = MEDIA["heat"] if network.units.amount.endswith("W") else PIPES
    elif CABLE_NAME.search(names):
        trade = CABLES
    if network.shapes is not None and network.shapes.is_service.any():
        return replace(trade, along_streets=True, demand="building", setups="trenches")
    return trade
