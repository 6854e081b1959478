"""Reading small tables as a user's program does, with the notes that come of it."""

import warnings

import gdsearch

LINKS = "source,target,capacity,fixed_cost\nA,B,10,3\nB,C,10,4\nA,C,10,9\n"
DEMANDS = "source,target,amount\nA,C,6\n"


def noted(*arguments, **options):
    """The network, and its notes."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        network = gdsearch.read(*arguments, **options)
    return network, [str(warning.message) for warning in caught]


def optimum_of(network):
    result = gdsearch.solve(network, method="mip", solver="highs")
    assert result.status == "optimal"
    return result.objective


def saved(folder, encoding="utf-8", **tables):
    """A folder of these tables; the links and demands are a triangle's unless given."""
    for name, text in {"links": LINKS, "demands": DEMANDS, **tables}.items():
        if text is not None:
            (folder / f"{name}.csv").write_bytes(text.encode(encoding))
    return folder


def beside(table, heading, cells):
    """The table with one more column. The cells are separated by |."""
    rows = zip(table.splitlines(), [heading, *cells.split("|")], strict=True)
    return "\n".join(f"{row},{cell}" for row, cell in rows)


def ends(network, part):
    return [(network.nodes[a], network.nodes[b]) for a, b in zip(part.source, part.target, strict=True)]


def demands_of(network):
    return dict(zip(ends(network, network.demands), network.demands.amount.tolist(), strict=True))
