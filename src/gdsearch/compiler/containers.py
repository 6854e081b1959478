"""Small mutable things for kernels, whose named tuples cannot change and which allocate nothing."""

from functools import cache
from typing import NamedTuple, TypeVar, cast

import numpy as np

from gdsearch.arrays import Bools, Ints
from gdsearch.compiler.kernels import inner

Fields = TypeVar("Fields")


def scalars(fields: type[Fields], **values: float) -> Fields:
    """A record with the annotated numbers of this class, which kernels and Python both read and set by name.

    Those that are not given start at zero.
    """
    record = np.zeros(1, dtype=_layout(cast(type, fields))).view(np.recarray)[0]
    for name, value in values.items():
        record[name] = value
    return cast(Fields, record)


@cache
def _layout(fields: type) -> np.dtype[np.void]:
    return np.dtype((np.record, np.dtype(list(fields.__annotations__.items()), align=True)))


class Stack(NamedTuple):
    items: Ints
    size: Ints  # One number: how many of the items are on the stack.

    @classmethod
    def empty(cls, room: int) -> "Stack":
        return cls(np.zeros(room, dtype=np.int64), np.zeros(1, dtype=np.int64))


@inner
def push(stack: Stack, item: int) -> None:
    stack.items[stack.size[0]] = item
    stack.size[0] += 1


class IndexSet(NamedTuple):
    """Numbers from a fixed range, in the order in which they were added."""

    items: Ints
    size: Ints  # One number: how many of the items are in the set.
    has: Bools

    @classmethod
    def empty(cls, room: int) -> "IndexSet":
        return cls(*Stack.empty(room), np.zeros(room, dtype=bool))


@inner
def add(members: IndexSet, item: int) -> None:
    if not members.has[item]:
        members.has[item] = True
        members.items[members.size[0]] = item
        members.size[0] += 1


@inner
def clear(members: IndexSet) -> None:
    for position in range(members.size[0]):
        members.has[members.items[position]] = False
    members.size[0] = 0
