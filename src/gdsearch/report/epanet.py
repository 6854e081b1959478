"""A water design as an input file of EPANET."""

import re
from collections.abc import Iterable, Sequence
from itertools import count

import numpy as np

from gdsearch.formats.spreadsheet import plain_values
from gdsearch.report.medium_results import Drops

TITLE = "A design by gdsearch"
LONGEST_ID = 31
LONGEST_COMMENT = 50  # EPANET reads no more than 255 bytes of a line.
SHORTEST_PIPE = 0.001  # In metres. EPANET takes none of no length.


def epanet_text(drops: Drops) -> str:
    """The pipes in use at their design flows, with a reservoir for each source."""
    network = drops.network
    table = {heading: plain_values(column) for heading, column in drops.node_table.items()}
    rows = [dict(zip(table, cells, strict=True)) for cells in zip(*table.values(), strict=True)]
    sources = [row for row in rows if not row["link"]]
    fed = [row for row in rows if row["link"]]
    node_id = _ids(table["node"])
    link_id = _ids([row["link"] for row in fed])
    # Where no head is given, one that is just enough stands in for it. An unknown elevation is the lowest known.
    enough = max(table.get("drop", ()), default=0.0)
    lowest = min((height for height in table.get("elevation", ()) if height is not None), default=0.0)

    junctions, pipes = [], []
    for row in fed:
        node = row["node"]
        link = row["link"]
        elevation = row.get("elevation")
        junctions.append(_line(node_id[node], lowest if elevation is None else elevation, row["draw"], name=node))
        ends = (node_id[row["upstream"]], node_id[node])
        size = (row["diameter"], row["roughness"])
        pipes.append(_line(link_id[link], *ends, max(row["metres"], SHORTEST_PIPE), *size, 0, "Open", name=link))
    reservoirs = [_line(node_id[row["node"]], row.get("head", enough), name=row["node"]) for row in sources]
    places = () if network.coordinates is None else zip(network.nodes, network.coordinates.tolist(), strict=True)
    sections = {
        "TITLE": [TITLE],
        "JUNCTIONS": [";ID Elevation Demand", *junctions],
        "RESERVOIRS": [";ID Head", *reservoirs],
        "PIPES": [";ID Node1 Node2 Length Diameter Roughness MinorLoss Status", *pipes],
        "OPTIONS": ["Units LPS", "Headloss H-W"],
        "COORDINATES": [_line(node_id[name], *xy) for name, xy in places if name in node_id and np.isfinite(xy).all()],
        "END": [],
    }
    return "\n".join("".join(f"{line}\n" for line in (f"[{name}]", *lines)) for name, lines in sections.items())


def _ids(names: Sequence[str]) -> dict[str, str]:
    """Each name as EPANET allows it: short, plain and without spaces. One that is so already stays as it is."""
    plain = {name: re.sub(r"[^\w.#+-]", "_", name, flags=re.ASCII)[:LONGEST_ID] for name in names}
    ids = {name: name for name in names if plain[name] == name}
    taken = set(ids)
    numbers = count(2)
    for name in [name for name in names if name not in ids]:
        free = plain[name]
        while free in taken:
            ending = f"~{next(numbers)}"
            free = plain[name][: LONGEST_ID - len(ending)] + ending
        ids[name] = free
        taken.add(free)
    return ids


def _line(own_id: str, *fields: object, name: str = "") -> str:
    """A name that had to be changed follows as a comment."""
    texts: Iterable[str] = (f"{field:.12g}" if isinstance(field, float) else str(field) for field in fields)
    comment = f" ;{name[:LONGEST_COMMENT]}" if name not in ("", own_id) else ""
    return " ".join((own_id, *texts)) + comment
