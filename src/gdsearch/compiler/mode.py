"""Decides how kernels run in this process."""

import os
from typing import Literal

import numba

Mode = Literal["tuned", "plain", "python"]
OLDEST_TESTED, NEWEST_TESTED = (0, 61), (0, 68)


def mode_for(numba_version: str, jit_disabled: bool, plain_wanted: bool) -> Mode:
    """Tuned kernels use `internals`, plain ones only Numba's public `njit`, and Python ones no compiler at all."""
    if jit_disabled:
        return "python"
    release = tuple(int(number) for number in numba_version.split(".")[:2])
    if plain_wanted or not OLDEST_TESTED <= release <= NEWEST_TESTED:
        return "plain"
    return "tuned"


MODE = mode_for(numba.__version__, bool(numba.config.DISABLE_JIT), bool(os.environ.get("GDSEARCH_PLAIN_NUMBA")))
