"""Hadamard matrices of nearly every order that is a multiple of four, by Paley's and Kronecker's constructions."""

import itertools
import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

Signs = NDArray[np.int8]
TWO = np.array([[1, 1], [1, -1]], dtype=np.int8)


def least_order(minimum: int) -> int:
    """The least order of at least this that `hadamard` can build."""
    return next(order for order in itertools.count(max(minimum, 2)) if _buildable(order))


def hadamard(order: int) -> Signs:
    """A square matrix of ±1 with orthogonal columns, the first of them all +1."""
    if order == 2:
        return TWO.copy()
    if order % 4 == 0 and _prime_power(order - 1):
        matrix = _conference(order - 1) + np.eye(order, dtype=np.int8)
    elif order % 8 == 4 and _prime_power(order // 2 - 1):
        diagonal = np.array([[1, -1], [-1, -1]], dtype=np.int8)
        matrix = np.kron(_conference(order // 2 - 1), TWO) + np.kron(np.eye(order // 2, dtype=np.int8), diagonal)
    else:
        matrix = np.kron(TWO, hadamard(order // 2))
    return (matrix * matrix[:, :1]).astype(np.int8)


@cache
def _buildable(order: int) -> bool:
    if order % 4:
        return order == 2
    paley = _prime_power(order - 1) or (order % 8 == 4 and _prime_power(order // 2 - 1))
    return bool(paley) or _buildable(order // 2)


def _prime_power(number: int) -> tuple[int, int] | None:
    """(p, 1) for a prime p, and (p, 2) for its square. Higher powers add too few orders to matter."""
    for power, base in ((1, number), (2, math.isqrt(number))):
        if base**power == number and base > 2 and all(base % d for d in range(2, math.isqrt(base) + 1)):
            return base, power
    return None


def _conference(size: int) -> Signs:
    """The bordered matrix that says whether the difference of two elements of a finite field is a square."""
    prime, power = _prime_power(size) or (size, 1)
    high, low = np.divmod(np.arange(size), prime)
    # The field of p² elements is a + b·√r, for an r that has no square root modulo p.
    root = next(r for r in range(prime) if pow(r, (prime - 1) // 2, prime) == prime - 1) if power == 2 else 0
    character = np.full(size, -1, dtype=np.int8)
    character[(2 * high * low % prime) * prime + (low**2 + root * high**2) % prime] = 1
    character[0] = 0
    matrix = np.zeros((size + 1, size + 1), dtype=np.int8)
    matrix[0, 1:] = 1
    matrix[1:, 0] = 1 if size % 4 == 1 else -1
    for row in range(size):
        matrix[1 + row, 1:] = character[((high[row] - high) % prime) * prime + (low[row] - low) % prime]
    return matrix
