"""Places and lifts routes, and then commits the whole move or undoes it."""

from gdsearch.arrays import Ints
from gdsearch.compiler import inner, whole
from gdsearch.compiler.containers import add, clear, push
from gdsearch.methods.hybrid.local_search.flows import NONE, Flows
from gdsearch.methods.hybrid.local_search.loads import touch


@inner
def new_slot(flows: Flows, piece: int, state: int, channels: Ints, hops: int, cost: float) -> int:
    """Copy a route into a free slot, without placing it. Returns NONE where there is no route, or no room."""
    slots = flows.routes.slots
    free = flows.routes.free
    if free.size[0] == 0 or not 0 < hops <= slots.channels.shape[1]:
        return NONE
    free.size[0] -= 1
    slot: int = free.items[free.size[0]]
    flows.totals.slots_used = max(flows.totals.slots_used, slot + 1)
    slots.piece[slot] = piece
    slots.state[slot] = state
    slots.hops[slot] = hops
    slots.cost[slot] = cost
    slots.voluntary[slot] = False
    for hop in range(hops):
        slots.channels[slot, hop] = channels[hop]
    return slot


@inner
def normal_slot(flows: Flows, piece: int) -> int:
    return whole(flows.routes.slot_of[piece, 0])


@inner
def find_cutting_failures(flows: Flows, slot: int) -> int:
    """Put the failures that cut the route in failures.cutting, and count them."""
    failures = flows.failures
    slots = flows.routes.slots
    clear(failures.cutting)
    for hop in range(slots.hops[slot]):
        link = flows.loads.link_of[slots.channels[slot, hop]]
        for position in range(failures.first_of_link[link], failures.first_of_link[link + 1]):
            add(failures.cutting, failures.of_link[position])
    return int(failures.cutting.size[0])


@inner
def load_in_failure(flows: Flows, slot: int, failure: int, amount: float) -> None:
    """Change the load along the route in this failure alone."""
    slots = flows.routes.slots
    for hop in range(slots.hops[slot]):
        channel = slots.channels[slot, hop]
        flows.loads.change[channel, failure] += amount
        touch(flows, flows.loads.link_of[channel])


@inner
def _load(flows: Flows, slot: int, amount: float) -> None:
    """Change the load along the route in every state in which it carries flow, and pay for that."""
    slots = flows.routes.slots
    loads = flows.loads
    state = slots.state[slot]
    if state > 0 and flows.task.has_states:
        if slots.voluntary[slot]:
            load_in_failure(flows, normal_slot(flows, slots.piece[slot]), state - 1, -amount)
        load_in_failure(flows, slot, state - 1, amount)
        return
    flows.totals.soft_cost += amount * slots.cost[slot]
    flows.totals.true_cost += amount * slots.cost[slot]
    n_cutting = find_cutting_failures(flows, slot) if flows.task.has_states else 0
    cutting = flows.failures.cutting.items
    for hop in range(slots.hops[slot]):
        channel = slots.channels[slot, hop]
        loads.steady[channel] += amount
        for position in range(n_cutting):
            loads.change[channel, cutting[position]] -= amount
        touch(flows, loads.link_of[channel])


@inner
def _put_on(flows: Flows, slot: int) -> None:
    routes = flows.routes
    slots = routes.slots
    slots.placed[slot] = True
    routes.slot_of[slots.piece[slot], slots.state[slot]] = slot
    _load(flows, slot, flows.task.amount[slots.piece[slot]])
    for hop in range(slots.hops[slot]):
        link = flows.loads.link_of[slots.channels[slot, hop]]
        routes.crossings[link] += 1
        if routes.users.shape[1] > 0:
            routes.users[link, slot >> 6] |= whole(1) << (slot & 63)


@inner
def _take_off(flows: Flows, slot: int) -> None:
    routes = flows.routes
    slots = routes.slots
    slots.placed[slot] = False
    routes.slot_of[slots.piece[slot], slots.state[slot]] = NONE
    _load(flows, slot, -flows.task.amount[slots.piece[slot]])
    for hop in range(slots.hops[slot]):
        link = flows.loads.link_of[slots.channels[slot, hop]]
        routes.crossings[link] -= 1
        if routes.users.shape[1] > 0:
            routes.users[link, slot >> 6] &= ~(whole(1) << (slot & 63))


@inner
def place(flows: Flows, slot: int) -> None:
    _put_on(flows, slot)
    push(flows.routes.journal, slot)


@inner
def lift(flows: Flows, slot: int) -> None:
    """Take the route off; with a normal route, its piece's other routes first. The slot stays readable."""
    routes = flows.routes
    piece = routes.slots.piece[slot]
    state = routes.slots.state[slot]
    last_state = state if state > 0 else routes.slot_of.shape[1] - 1
    for each_state in range(last_state, state - 1, -1):
        lifted = whole(routes.slot_of[piece, each_state])
        if lifted != NONE:
            _take_off(flows, lifted)
            push(routes.journal, ~lifted)


@inner
def commit(flows: Flows) -> None:
    """Keep the move in hand."""
    journal = flows.routes.journal
    for position in range(journal.size[0] - 1, -1, -1):
        entry = journal.items[position]
        if entry >= 0:
            add(flows.incumbent.outdated, entry)
        else:
            add(flows.incumbent.outdated, ~entry)
            push(flows.routes.free, ~entry)
    journal.size[0] = 0


@inner
def undo(flows: Flows) -> None:
    """Take back the move in hand."""
    journal = flows.routes.journal
    for position in range(journal.size[0] - 1, -1, -1):
        entry = journal.items[position]
        if entry >= 0:
            _take_off(flows, entry)
            push(flows.routes.free, entry)
        else:
            _put_on(flows, ~entry)
    journal.size[0] = 0


@inner
def keep_if_best(flows: Flows) -> None:
    """Make the routing the incumbent if it is feasible and cheaper. The links must be up to date."""
    totals = flows.totals
    if totals.overloaded_links > 0 or totals.true_cost >= totals.incumbent_cost * (1 - 1e-9):
        return
    totals.incumbent_cost = totals.true_cost
    slots = flows.routes.slots
    copy = flows.incumbent.slots
    outdated = flows.incumbent.outdated
    for position in range(outdated.size[0]):
        slot = outdated.items[position]
        copy.placed[slot] = slots.placed[slot]
        copy.piece[slot] = slots.piece[slot]
        copy.state[slot] = slots.state[slot]
        copy.hops[slot] = slots.hops[slot]
        copy.cost[slot] = slots.cost[slot]
        for hop in range(slots.hops[slot]):
            copy.channels[slot, hop] = slots.channels[slot, hop]
    clear(outdated)
