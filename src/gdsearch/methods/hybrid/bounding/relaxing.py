"""The part that works on the Lagrangian relaxation, which also tells the other parts which links are worth trying."""

from gdsearch.methods.hybrid.state import State

FIRST_EFFORT = 0.5
FIRST_SHARE = 0.25  # Of the time limit, at most. The first good design waits for this turn.
WORK_PER_CHUNK = 3_000_000  # Demands times links: about 20 ms, after which the clock is read.
MAX_ROUNDS_PER_CHUNK = 20
GOOD_GAIN = 0.001  # A turn that raises the bound by this share of the cost has paid well.
MOST_PAYOFF = 2.0  # On large networks this is the only bound, and most of the gap.
OUTDONE_PAYOFF = 0.05  # Where counting or cuts give a better bound, the relaxation is a poor guide too.


class Relaxing:
    def effort(self, state: State, turns_taken: int) -> float:
        if state.relaxation.converged:
            return 0.0
        return min(FIRST_EFFORT, FIRST_SHARE * state.clock.horizon) * 1.2 ** min(turns_taken, 20)

    def step(self, state: State, effort: float) -> float:
        network = state.network
        relaxation = state.relaxation
        before = relaxation.bound
        rounds = WORK_PER_CHUNK // (len(network.demands) * len(network.links))
        for _ in state.pace(effort):
            for _ in range(min(max(rounds, 1), MAX_ROUNDS_PER_CHUNK)):
                relaxation.iterate(state.cost)
            state.raise_split_bound(relaxation.bound)
            if relaxation.converged:
                break
        most = MOST_PAYOFF if state.grid.lift(relaxation.bound) >= state.bound else OUTDONE_PAYOFF
        return min((relaxation.bound - before) / (GOOD_GAIN * state.cost), most)
