"""Works out, from the loads, the step that each link pays for and what more load would add.

Capacity is soft unless the penalty is set to hard. Past a threshold a link pays a quadratic penalty, whose slope
stands for the price that the routing LP would put on it (an augmented Lagrangian). A greedy rerouting is then judged
almost as the LP would judge it. A link's last step is always soft, so that every routing has a cost.
"""

import numpy as np

from gdsearch.compiler import inner
from gdsearch.compiler.containers import add, clear
from gdsearch.methods.hybrid.local_search.flows import Flows

RIGID = 1e150  # A stiffness that no overload can afford, and that still multiplies without overflow.


@inner
def touch(flows: Flows, link: int) -> None:
    """Have `update` look at the link."""
    add(flows.loads.touched, link)


@inner
def update(flows: Flows) -> float:
    """Bring the touched links up to date. Returns the cost, with its penalties."""
    touched = flows.loads.touched
    for position in range(touched.size[0]):
        link = touched.items[position]
        _find_peaks(flows, link)
        _choose_step(flows, link)
        _find_margins(flows, link)
    clear(touched)
    return flows.totals.soft_cost


@inner
def update_all(flows: Flows) -> None:
    """After Python has changed the penalty or the steering."""
    for link in range(len(flows.loads.of_link)):
        touch(flows, link)
    update(flows)


@inner
def stiffness_of(flows: Flows, link: int) -> float:
    return float(flows.penalty.settings.stiffness * flows.penalty.weight[link])


@inner
def _find_peaks(flows: Flows, link: int) -> None:
    loads = flows.loads
    load = 0.0
    for channel in range(link, len(loads.steady), len(loads.of_link)):
        greatest_change = 0
        if flows.routes.crossings[link] == 0:
            loads.steady[channel] = 0.0  # What is left is rounding.
        elif flows.task.has_states:
            bits = loads.change_bits[channel]
            for failure in range(len(bits)):  # Positive numbers sort as their bits do, and this loop vectorises.
                greatest_change = max(greatest_change, bits[failure])
        loads.peak[channel] = loads.steady[channel] + np.int64(greatest_change).view(np.float64)
        load = max(load, loads.peak[channel])
    loads.of_link[link] = load


@inner
def _lead(flows: Flows, link: int, way: int, step: int, half_softness: float) -> float:
    """How far below the step's capacity its penalty begins, which is what the multiplier amounts to."""
    if flows.penalty.settings.hard and step != flows.steps.start[link + 1] - 1:
        return 0.0
    return float(flows.penalty.multiplier[way, step] * half_softness)


@inner
def _choose_step(flows: Flows, link: int) -> None:
    """Take the step that costs least with its penalty, among those near the one that fits. Keeps the totals."""
    steps = flows.steps
    built = flows.built
    load = flows.loads.of_link[link]
    n_links = len(built.step)
    first = steps.start[link]
    last = steps.start[link + 1] - 1

    fitting = built.fitting[link]
    while fitting < last and steps.holds[fitting] < load:
        fitting += 1
    while fitting > first and steps.holds[fitting - 1] >= load:
        fitting -= 1

    nearest = min(fitting, built.top[link])
    lowest = highest = nearest
    if not flows.penalty.settings.hard and load != 0:
        lowest = max(nearest - 2, first)
        highest = min(nearest + 1, built.top[link])
    stiffness = stiffness_of(flows, link)
    half_softness = 0.5 / stiffness
    chosen = nearest
    soft_cost = np.inf
    for step in range(lowest, highest + 1):
        cost = steps.cost[step]
        for way in range(len(flows.penalty.multiplier)):
            lead = _lead(flows, link, way, step, half_softness)
            excess = max(flows.loads.peak[link + way * n_links] - steps.holds[step] + lead, 0.0)
            cost += stiffness * (excess**2 - lead**2)
        if cost < soft_cost and (steps.holds[step] > 0 or step == nearest):
            chosen = step
            soft_cost = cost

    linear_cost = steps.load_cost[link] * load + steps.slope[link] * max(load - steps.knee[link], 0.0)
    linear_change = linear_cost - built.linear_cost[link]
    overloaded = load > steps.holds[last]
    flows.totals.soft_cost += soft_cost - built.soft_cost[link] + linear_change
    flows.totals.true_cost += steps.cost[fitting] - built.true_cost[link] + linear_change
    flows.totals.overloaded_links += int(overloaded) - int(built.overloaded[link])
    built.step[link] = chosen
    built.fitting[link] = fitting
    built.overloaded[link] = overloaded
    built.soft_cost[link] = soft_cost
    built.true_cost[link] = steps.cost[fitting]
    built.linear_cost[link] = linear_cost


@inner
def _find_margins(flows: Flows, link: int) -> None:
    steps = flows.steps
    margins = flows.margins
    peak = flows.loads.peak
    present = flows.built.step[link]
    top = flows.built.top[link]
    n_links = len(flows.built.step)
    ways = len(flows.penalty.multiplier)
    stiffness = stiffness_of(flows, link)
    half_softness = 0.5 / stiffness
    for row in range(2):
        step = min(present + row, top)
        offer = steps.cost[present] + flows.steering.discount[link] * (steps.cost[step] - steps.cost[present])
        base = offer - flows.built.soft_cost[link]
        if present + row > top or steps.holds[step] == 0:
            base = np.inf
        for way in range(ways):
            channel = link + way * n_links
            lead = _lead(flows, link, way, step, half_softness)
            margins.stiffness[row, channel] = RIGID if flows.penalty.settings.hard and step < top else stiffness
            margins.room[row, channel] = steps.holds[step] - lead - peak[channel]
            margins.beyond[channel] = steps.holds[step] - peak[channel] if step < top else np.inf
            base -= stiffness * lead**2
        if ways == 1:
            margins.base[row, link] = base
            continue
        # Each channel's base has the penalties of the link's other channels.
        squares = 0.0
        for channel in range(link, ways * n_links, n_links):
            squares += max(-margins.room[row, channel], 0.0) ** 2
        for channel in range(link, ways * n_links, n_links):
            margins.base[row, channel] = base + stiffness * (squares - max(-margins.room[row, channel], 0.0) ** 2)


@inner
def adapt_multipliers(flows: Flows, rate: float, least_excess: float) -> None:
    """Overloaded links start their penalty earlier from now on, and the others later."""
    holds = flows.steps.holds
    multiplier = flows.penalty.multiplier
    n_links = len(flows.built.step)
    for link in range(n_links):
        if flows.routes.crossings[link] == 0:
            continue
        step = flows.built.step[link]
        slope = 2 * stiffness_of(flows, link)
        size = holds[step] - holds[step - 1] if step > flows.steps.start[link] + 1 else holds[step]
        for way in range(len(multiplier)):
            excess = flows.loads.peak[link + way * n_links] - holds[step]
            if excess > 0:
                excess += least_excess
            change = max(excess * slope, -multiplier[way, step])
            if change != 0:
                multiplier[way, step] = min(multiplier[way, step] + rate * change, size * slope)
                touch(flows, link)
