"""The time by which the search decides what to do next.

Under --iterations it is a count of the work done, so that the same search runs but its course can be repeated.
"""

import math
import time
from dataclasses import replace
from typing import Protocol

from gdsearch.methods.settings import DEFAULT_TIME_LIMIT, Settings
from gdsearch.runtime.channel import Channel
from gdsearch.solvers.protocol import MipOptions

NODES_PER_SECOND = 50  # So many nodes of a MIP count as one second.


class Clock(Protocol):
    horizon: float  # The seconds that the whole search is planned for.

    def elapsed(self) -> float: ...

    def remaining(self) -> float:
        """The most seconds that a part should plan for."""

    def count(self, seconds: float) -> None:
        """Say that work was done which usually takes so long."""

    def lp_time_limit(self, seconds: float) -> float:
        """For an LP that is worth so many seconds."""

    def limited(self, options: MipOptions, seconds: float) -> MipOptions:
        """For a MIP that is worth so many seconds."""


def clock_for(settings: Settings, channel: Channel) -> Clock:
    if settings.iterations is None:
        return _WallClock(settings.time_limit, channel)
    return _WorkClock(max(DEFAULT_TIME_LIMIT, settings.iterations), channel)  # A turn takes about a second.


class _WallClock:
    def __init__(self, time_limit: float, channel: Channel) -> None:
        self.horizon = time_limit
        self._channel = channel
        used = time_limit - channel.remaining() if math.isfinite(time_limit) else 0.0
        self._began = time.monotonic() - used

    def elapsed(self) -> float:
        return time.monotonic() - self._began

    def remaining(self) -> float:
        return self._channel.remaining()

    def count(self, seconds: float) -> None:
        pass

    def lp_time_limit(self, seconds: float) -> float:
        return min(seconds, self.remaining())

    def limited(self, options: MipOptions, seconds: float) -> MipOptions:
        return replace(options, time_limit=min(seconds, self.remaining()))


class _WorkClock:
    """A time limit still stops the solvers, but decides nothing else."""

    def __init__(self, horizon: float, channel: Channel) -> None:
        self.horizon = horizon
        self._channel = channel
        self._counted = 0.0

    def elapsed(self) -> float:
        return self._counted

    def remaining(self) -> float:
        return math.inf

    def count(self, seconds: float) -> None:
        self._counted += seconds

    def lp_time_limit(self, seconds: float) -> float:
        return self._channel.remaining()

    def limited(self, options: MipOptions, seconds: float) -> MipOptions:
        return replace(options, time_limit=self._channel.remaining(), node_limit=math.ceil(seconds * NODES_PER_SECOND))
