"""The methods `gds`, which is the paper's, and `gds-exact`, in which effects only guide the branching."""

import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from gdsearch.doe.designs import foldover
from gdsearch.doe.effects import Effects, estimate_effects
from gdsearch.doe.rules import FREE, Rule
from gdsearch.errors import GdsearchError
from gdsearch.methods.gds.fixing import branch_by_effects, require_priorities
from gdsearch.methods.gds.sampling import Sampling, make_experiment
from gdsearch.methods.mip import Mip
from gdsearch.methods.presolving import on_core
from gdsearch.methods.problem import Problem, Solution
from gdsearch.methods.result import Result
from gdsearch.methods.settings import Settings
from gdsearch.methods.supervisor import Progress, supervise
from gdsearch.network.problem.network import Network
from gdsearch.runtime.channel import Channel

# Shares of the time that is left. What sampling and the fixed MIP take, a proof cannot have.
SAMPLING_SHARE = 0.7
PRELUDE_SHARE = 0.05  # For each of the two, where they only find the search its first solution.
HOPELESS = 20  # One run is a rough guide, so it ends the sampling only if it points to so many times that share.
TRIAL_SHARE = 0.15  # Of the sampling's share: its pace is judged after so long.


class _TooSlowError(Exception):
    pass


def solve_gds(
    problem: Problem,
    settings: Settings,
    sampling: Sampling,
    rule: Rule | None,
    start: Solution | None = None,
    progress: Progress | None = None,
    go_on: bool = False,
) -> Result:
    """Sample, and fix by the rule; or with no rule, branch by the effects. `go_on` then releases the fixings."""
    if rule is None:
        require_priorities(settings.solver)
    search = on_core(_search_on if go_on and rule else _search, problem, settings, sampling, rule)
    return supervise("gds" if rule else "gds-exact", [search], problem, settings, start, progress)


def _search(problem: Problem, settings: Settings, sampling: Sampling, rule: Rule | None, channel: Channel) -> None:
    mip = Mip(problem, settings)
    began = time.monotonic()
    try:
        effects = _sample(problem, settings, sampling, SAMPLING_SHARE, channel, channel.note)
    except _TooSlowError as error:
        channel.note(f"Sampling needs about {error} s, too much of the time limit, so the MIP was solved without it.")
        effects = None
    except GdsearchError as error:
        if rule:
            raise
        channel.note(f"The MIP was solved without priorities, as the sampling failed. {error}")
        effects = None
    channel.record(preprocessing_s=time.monotonic() - began)
    if effects is None:
        mip.solve(channel)
    elif rule is None:
        branch_by_effects(mip, effects.z, channel)
    else:
        mip.solve_fixed(channel, rule.levels(effects, settings.seed))


def _search_on(problem: Problem, settings: Settings, sampling: Sampling, rule: Rule, channel: Channel) -> None:
    """The answer does not depend on the sampling here, so what befalls that is worth no note."""
    mip = Mip(problem, settings)
    began = time.monotonic()
    effects = None
    with suppress(_TooSlowError, GdsearchError):
        effects = _sample(problem, settings, sampling, PRELUDE_SHARE, channel, lambda _: None)
    channel.record(preprocessing_s=time.monotonic() - began)
    if effects is not None and (levels := rule.levels(effects, settings.seed)).max() > FREE:
        channel.record(fixings_released=True)
        mip.try_fixed(channel, levels, PRELUDE_SHARE)
    mip.solve(channel)


def _sample(
    problem: Problem, settings: Settings, sampling: Sampling, share: float, channel: Channel, say: Callable[[str], None]
) -> Effects:
    experiment = make_experiment(problem, sampling, settings.solver, fit_penalty=True)
    for note in experiment.notes:
        say(note)
    n_factors = len(experiment.names)
    began = time.monotonic()
    experiment.sample(np.arange(n_factors)[None] % 2 == 0)  # Any compiling is done before the pace is judged.
    guess = 2 * n_factors * (time.monotonic() - began)
    # A model compiles nothing, and may have so many binaries that their design would not fit in memory.
    if not isinstance(problem, Network) and guess > HOPELESS * share * channel.remaining():
        raise _TooSlowError(f"{np.ceil(guess):.0f}")
    design = foldover(n_factors, settings.seed)
    began = time.monotonic()
    available = share * channel.remaining()

    def on_run(done: int) -> None:
        elapsed = time.monotonic() - began
        needed = elapsed * len(design) / done
        if elapsed > TRIAL_SHARE * available and needed > available and done < len(design):
            raise _TooSlowError(f"{np.ceil(needed):.0f}")
        if done % max(len(design) // 100, 1) == 0:
            channel.activity(f"sampling, run {done} of {len(design)}")

    return estimate_effects(design, experiment.sample(design, settings.threads, on_run))
