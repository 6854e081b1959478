"""Sets the prices that a path search sees: what a unit of one piece would add to the cost on each channel.

Each loop over the channels does one thing, so that the compiler can vectorise it.
"""

import numpy as np

from gdsearch.compiler import below, inner
from gdsearch.methods.hybrid.local_search.flows import N_NOISES, NONE, Flows
from gdsearch.methods.hybrid.local_search.loads import stiffness_of


@inner
def set_prices(flows: Flows, piece: int, failure: int) -> None:
    """On the channels of the piece's scenario. It loads them in this failure alone, or with NONE in every state."""
    price = flows.search.price
    cap = flows.steering.cap
    amount = flows.task.amount[piece]
    first = flows.task.first_channel[piece]
    end = first + flows.task.scenario_channels
    _find_rises(flows, first, end, amount, failure)
    _price_steps(flows, first, end)
    for first_channel in range(first, end, len(flows.built.step)):
        if flows.margins.any_linear:
            _add_linear_prices(flows, first_channel)
        _turn_into_unit_prices(flows, amount, first_channel)
        if cap.link != NONE:
            price[first_channel + cap.link] = min(price[first_channel + cap.link], cap.price)


@inner
def bar(flows: Flows, failure: int) -> None:
    """Keep the next path off the links that this failure takes down."""
    failures = flows.failures
    price = flows.search.price
    for position in range(failures.first_lost[failure], failures.first_lost[failure + 1]):
        for channel in range(failures.lost[position], len(price), len(flows.built.step)):
            price[channel] = np.inf


@inner
def _find_rises(flows: Flows, first: int, end: int, amount: float, failure: int) -> None:
    rise = flows.search.rise[first:end]
    if failure == NONE:
        for channel in range(len(rise)):
            rise[channel] = amount
        return
    peak = flows.loads.peak[first:end]
    steady = flows.loads.steady[first:end]
    change = flows.loads.change[first:end]
    for channel in range(len(rise)):
        spare = peak[channel] - (steady[channel] + change[channel, failure])
        rise[channel] = max(amount - spare, 0.0)


@inner
def _price_steps(flows: Flows, first: int, end: int) -> None:
    margins = flows.margins
    price = flows.search.price[first:end]
    rise = flows.search.rise[first:end]
    base = margins.base[0][first:end]
    next_base = margins.base[1][first:end]
    stiffness = margins.stiffness[0][first:end]
    next_stiffness = margins.stiffness[1][first:end]
    room = margins.room[0][first:end]
    next_room = margins.room[1][first:end]
    for channel in range(len(price)):
        stay = base[channel] + stiffness[channel] * max(rise[channel] - room[channel], 0.0) ** 2
        climb = next_base[channel] + next_stiffness[channel] * max(rise[channel] - next_room[channel], 0.0) ** 2
        price[channel] = max(min(stay, climb), 0.0)
    if not margins.any_beyond:
        return
    beyond = margins.beyond[first:end]
    for channel in range(len(price)):
        if rise[channel] > beyond[channel]:
            load = flows.loads.peak[first + channel] + rise[channel]
            price[channel] = min(price[channel], _leap(flows, flows.loads.link_of[first + channel], load))


@inner
def _leap(flows: Flows, link: int, load: float) -> float:
    """What a load adds to the cost if it takes the link past its next step."""
    holds = flows.steps.holds
    cost = flows.steps.cost
    present = flows.built.step[link]
    fitting = present + 2
    while fitting < flows.built.top[link] and holds[fitting] < load:
        fitting += 1
    lowest = fitting if flows.penalty.settings.hard else fitting - 1
    least = np.inf
    for step in range(lowest, fitting + 1):
        offer = cost[present] + flows.steering.discount[link] * (cost[step] - cost[present])
        least = min(least, offer + stiffness_of(flows, link) * max(load - holds[step], 0.0) ** 2)
    return float(max(least - flows.built.soft_cost[link], 0.0))


@inner
def _add_linear_prices(flows: Flows, first_channel: int) -> None:
    """For one direction of the links."""
    price = flows.search.price[first_channel:]
    rise = flows.search.rise[first_channel:]
    peak = flows.loads.peak[first_channel:]
    load = flows.loads.of_link
    load_cost = flows.steps.load_cost
    slope = flows.steps.slope
    knee = flows.steps.knee
    for link in range(len(load)):
        more = max(peak[link] + rise[link] - load[link], 0.0)
        past_knee = min(max(load[link] + more - knee[link], 0.0), more)
        price[link] += load_cost[link] * more + slope[link] * past_knee


@inner
def _turn_into_unit_prices(flows: Flows, amount: float, first_channel: int) -> None:
    """For one direction of the links. The hop prices come on top."""
    price = flows.search.price[first_channel:]
    hop_price = flows.steering.hop_price
    noise = flows.steering.noise[below(flows.random, N_NOISES) :]
    share = 1.0 / amount
    for link in range(len(hop_price)):
        price[link] = price[link] * share + hop_price[link] * noise[link]
