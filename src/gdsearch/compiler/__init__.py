"""The one way in which hot loops (kernels) are compiled. Nothing outside this package imports Numba."""

from gdsearch.compiler.kernels import by_reference, compiled, inner, whole
from gdsearch.compiler.random import RandomState, below, random_state, uniform

__all__ = ["RandomState", "below", "by_reference", "compiled", "inner", "random_state", "uniform", "whole"]
