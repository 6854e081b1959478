"""Reading a town of 25,000 outlines beside reading its graph from tables, and refusing lines that all meet."""

import tempfile
import time
import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from measuring import in_fresh_processes, parser, peak_megabytes, report

import gdsearch
from gdsearch.formats.tables.writer import write_tables

BUILDINGS = 25_000
JUNCTIONS_A_SIDE = 56
BLOCK = 110.0  # Metres.
UTM, CORNER = "EPSG:25832", (550_000, 5_400_000)
TANGLED_LINES = 3000
FILES = (("gpkg", UTM), ("shp", "EPSG:3857"), ("geojson", "EPSG:4326"))


def town() -> dict[str, gpd.GeoDataFrame]:
    """A bent grid of streets that run right across it, so that every junction has to be found."""
    rng = np.random.default_rng(0)
    steps = BLOCK * np.arange(JUNCTIONS_A_SIDE)
    straight = np.stack(np.meshgrid(np.linspace(-BLOCK, steps[-1] + BLOCK, 6 * JUNCTIONS_A_SIDE), steps), axis=-1)
    streets = np.concatenate([straight, straight[..., ::-1]])
    houses = shapely.points(CORNER + rng.uniform(0, steps[-1], (BUILDINGS, 2)))
    layers = {
        "streets": ({}, shapely.linestrings(CORNER + streets + rng.normal(0, 2, streets.shape))),
        "buildings": ({"amount": rng.uniform(5, 30, BUILDINGS)}, shapely.buffer(houses, 5, quad_segs=2)),
        "sources": ({}, [shapely.Point(CORNER)]),
    }
    return {name: gpd.GeoDataFrame(columns, geometry=shapes, crs=UTM) for name, (columns, shapes) in layers.items()}


def read(folder: Path) -> tuple[int, float, float, float]:
    warnings.simplefilter("ignore", gdsearch.Notice)
    start = time.process_time()
    network = gdsearch.read(folder, set="streets.cost_per_length=1")
    as_map = time.process_time() - start
    write_tables(network, folder / "tables")
    start = time.process_time()
    gdsearch.read(folder / "tables")
    return len(network.links), float(network.prices.setup_cost.sum()) / 1000, as_map, time.process_time() - start


def tangle(kind: str) -> tuple[str, float, float]:
    """Lines that all cross each other, or all overlap."""
    rng = np.random.default_rng(0)
    left, right = np.sort(rng.uniform(0, 3000, (2, TANGLED_LINES)))
    ends = [(0 * left, left), (0 * left + 3000, right[::-1])]
    if kind == "overlap":
        ends = [(left, 0 * left), (right + 3000, 0 * left)]
    shapes = shapely.linestrings(CORNER + np.transpose(ends, (2, 0, 1)))
    layers = town() | {"streets": gpd.GeoDataFrame(geometry=shapes, crs=UTM)}
    start, outcome = time.process_time(), "read"
    try:
        gdsearch.read(**layers, set="streets.cost_per_length=1")
    except gdsearch.InputError:
        outcome = "refused"
    return outcome, time.process_time() - start, peak_megabytes()


def main() -> None:
    arguments = parser(__doc__).parse_args()
    rows = []
    for suffix, crs in FILES:
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            for name, frame in town().items():
                frame.to_crs(crs).to_file(Path(folder, f"{name}.{suffix}"))
            ((n_links, kilometres, as_map, as_tables),) = in_fresh_processes(read, [(Path(folder),)])
        rows.append((suffix, crs, n_links, kilometres, as_map, as_tables, as_map / as_tables))
    tangles = []
    for kind in ("cross", "overlap"):
        ((outcome, seconds, megabytes),) = in_fresh_processes(tangle, [(kind,)])
        tangles.append((kind, outcome, seconds, megabytes, seconds / rows[0][4]))
    report(
        arguments,
        (("Format", "System", "Links", "km", "As a map, CPU s", "As tables, CPU s", "Ratio"), rows),
        ((f"{TANGLED_LINES:,} lines that all", "Outcome", "CPU s", "Peak MB", "Ratio to the town"), tangles),
    )


if __name__ == "__main__":
    main()
