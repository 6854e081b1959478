"""What a design costs and earns, split into what is paid once and what is paid each year."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network


@dataclass(frozen=True)
class CashFlow:
    investment: float  # All that is paid once.
    one_off_sales: float
    running: float  # A year, as are the next three.
    losses: float
    sales: float
    lost_kwh: float
    interest: float  # In percent.
    factor: float  # The present value of 1 a year.

    @property
    def present(self) -> dict[str, float]:
        return {
            "investment": self.investment,
            "running": self.factor * self.running,
            "losses": self.factor * self.losses,
            "sales": self.factor * self.sales + self.one_off_sales,
        }

    @property
    def net_present_value(self) -> float:
        return self.one_off_sales - self.investment + self.factor * self.surplus

    @property
    def surplus(self) -> float:
        """Of a year."""
        return self.sales - self.running - self.losses

    @property
    def payback_years(self) -> float:
        """After which the net present value is zero; infinite if it never is. They may exceed the horizon."""
        owed = self.investment - self.one_off_sales
        rate = self.interest / 100
        if owed <= 0 <= self.surplus:
            return 0.0
        if self.surplus <= max(owed * rate, 0.0):
            return math.inf
        return -math.log1p(-owed * rate / self.surplus) / math.log1p(rate) if rate else owed / self.surplus


def cash_flow(network: Network, design: Design) -> CashFlow | None:
    """None for a network without years."""
    horizon, counts = network.horizon, design.equipment.counts
    if horizon.years is None:
        return None
    yearly = _yearly_part(network)
    is_served = ~np.isin(np.arange(len(network.demands)), design.unserved)
    by_year = replace(design, routes=yearly.priced(design.routes))
    by_year = replace(by_year, backups=replace(design.backups, routes=yearly.priced(design.backups.routes)))
    running = by_year.fixed_cost(yearly) + by_year.routing_cost(yearly)
    losses = float(network.prices.modules.loss_cost @ counts)
    sales = yearly.revenue(is_served)
    once = design.fixed_cost(network) + design.routing_cost(network) - running - losses
    return CashFlow(
        investment=once if once > 1e-12 * (running + losses) else 0.0,
        one_off_sales=network.revenue(is_served) - sales,
        running=running / horizon.factor,
        losses=losses / horizon.factor,
        sales=sales / horizon.factor,
        lost_kwh=float(horizon.lost_kwh @ counts) if len(horizon.lost_kwh) else 0.0,
        interest=horizon.interest,
        factor=horizon.factor,
    )


def _yearly_part(network: Network) -> Network:
    """The network with only that part of each price that is paid every year, less the losses."""

    def part(column: str, prices: Floats) -> Floats:
        return prices * network.horizon.yearly.get(column, 0.0)

    links = network.links
    prices = network.prices
    sites = network.sites
    demands = network.demands
    modules = replace(prices.modules, cost=part("modules.cost", prices.modules.cost - prices.modules.loss_cost))
    return replace(
        network,
        links=replace(links, unit_cost=part("links.unit_cost", links.unit_cost)),
        paths=replace(network.paths, cost=part("links.unit_cost", network.paths.cost)),
        prices=replace(
            prices,
            setup_cost=part("links.fixed_cost", prices.setup_cost),
            load_cost=np.zeros(len(links)),
            modules=modules,
        ),
        sites=replace(
            sites,
            fixed_cost=part("sites.fixed_cost", sites.fixed_cost),
            unit_cost=part("sites.unit_cost", sites.unit_cost),
        ),
        demands=replace(
            demands,
            unit_cost=part("demands.unit_cost", demands.unit_cost),
            revenue=part("demands.revenue", demands.revenue),
        ),
    )
