"""The graph of a map: the streets cut where they meet and where buildings join them, and the service lines."""

from dataclasses import dataclass

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, starts_of
from gdsearch.formats.maps.gaps import with_gaps_closed
from gdsearch.formats.maps.lines import TOUCH, Lines, cut, overlaps
from gdsearch.network.graphs.forest import components

NO_TERMINAL = -1


@dataclass(frozen=True, eq=False)
class Graph:
    """On the plane. A terminal is a building or a source."""

    places: Floats  # Of the nodes.
    node_of_terminal: Ints
    source: Ints
    target: Ints
    street: Ints  # For each link, the street that it is a piece of, or that it joins as a service line.
    terminal: Ints  # For each link, the terminal that it is the service line of, or NO_TERMINAL.
    points: Floats
    start: Ints  # Link e runs through points[start[e]:start[e + 1]].
    node_of_line: Ints  # For each line as it was drawn, one of its nodes.

    @property
    def is_service(self) -> Bools:
        return np.asarray(self.terminal != NO_TERMINAL)

    @property
    def component(self) -> Ints:
        """Of each node."""
        return components(len(self.places), self.source, self.target)


def first_at_each_place(terminals: Floats) -> tuple[Ints, Ints]:
    """The first terminal of each place that has any, and for each terminal which of these places it is at."""
    _, first, place = np.unique(np.round(terminals / TOUCH), axis=0, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[place.ravel()]


def street_graph(drawn: Lines, terminals: Floats, is_source: Bools, snap: float, directed: bool) -> Graph:
    _ = drawn.meetings  # Too many are refused before anything slow is tried.
    # Terminals join streets as they were drawn, so that a wider snap only ever adds ways.
    feet = drawn.nearest(terminals)
    lines = with_gaps_closed(drawn, snap)
    feet = _carried_over(feet, drawn, lines)
    pieces = cut(lines, np.concatenate([lines.meetings, overlaps(lines, feet)]), feet)
    foot_node = pieces.node_at(feet)

    # A terminal on the street needs no service line. The others have a node for each place, as flats at one address.
    apart = np.flatnonzero(np.hypot(*(terminals - lines.point_at(feet)).T) > TOUCH)
    first, place = first_at_each_place(terminals[apart])
    places = np.concatenate([pieces.places, terminals[apart[first]]])
    node_of_terminal = foot_node.copy()
    node_of_terminal[apart] = len(pieces.places) + place
    # They share a service line too, or one for each way.
    place_and_way = 2 * place + (is_source[apart] & directed)
    _, first_on_line = np.unique(place_and_way, return_index=True)
    apart = np.sort(apart[first_on_line])
    # Service lines point the way that the flow takes, which matters under --directed.
    ends = np.column_stack([foot_node, node_of_terminal])
    ends = np.where(is_source[:, None], ends[:, ::-1], ends)[apart]

    points, start = pieces.courses()
    return Graph(
        places,
        node_of_terminal,
        np.append(pieces.source, ends[:, 0]),
        np.append(pieces.target, ends[:, 1]),
        lines.street[np.append(pieces.line, lines.line_at(feet[apart]))],
        np.append(np.full(len(pieces.begin), NO_TERMINAL), apart),
        np.concatenate([points, places[ends.ravel()]]),
        starts_of(np.append(np.diff(start), np.full(len(apart), 2))),
        pieces.node_at(lines.ends[::2])[: len(drawn)],
    )


def straight_graph(places: Floats, node_of_terminal: Ints, pairs: Ints) -> Graph:
    """For a map without streets. Its links count as the pieces of a single street."""
    n_links = len(pairs)
    return Graph(
        places,
        node_of_terminal,
        pairs[:, 0],
        pairs[:, 1],
        np.zeros(n_links, dtype=np.int64),
        np.full(n_links, NO_TERMINAL),
        places[pairs.ravel()],
        starts_of(np.full(n_links, 2)),
        np.empty(0, dtype=np.int64),
    )


def _carried_over(chainage: Floats, drawn: Lines, lengthened: Lines) -> Floats:
    """The same points on the tape of the lines whose gaps are closed, where a line may have a new first point."""
    line = drawn.line_at(chainage)
    first = lengthened.start[line]
    has_new_first = (lengthened.points[first] != drawn.points[drawn.start[line]]).any(axis=1)
    return np.asarray(lengthened.chainage[first + has_new_first] + chainage - drawn.ends[2 * line])
