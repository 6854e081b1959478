"""Kernels give the same answers however they run."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
from typing import NamedTuple
import numpy as np
from gdsearch.compiler import below, by_reference, compiled, inner
from gdsearch.compiler.interpreter import interpreting

class Dice(NamedTuple):
    random: np.ndarray
    sides: int

@inner
def throw(dice):
    return below(dice.random, dice.sides)

@compiled
def throw_twice(whole_dice):
    dice = by_reference(whole_dice)
    return 1000 * throw(dice) + throw(dice)

def answer():
    return throw_twice(Dice(np.array([7], dtype=np.uint64), 1000)), len(getattr(throw_twice, "signatures", ()))

with interpreting():
    print(*answer())
print(*answer())
"""


@pytest.mark.parametrize(("variable", "compilations"), [("UNUSED", "01"), ("NUMBA_DISABLE_JIT", "00")])
def test_every_mode_gives_the_same_answer(tmp_path, variable, compilations):
    (tmp_path / "dice.py").write_text(PROGRAM)
    environment = os.environ | {variable: "1", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-W", "error::RuntimeWarning", tmp_path / "dice.py"]
    printed = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout
    assert printed.splitlines() == [f"389016 {count}" for count in compilations]
