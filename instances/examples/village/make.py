"""Makes up the village's layers: python make.py [FOLDER]. The same seed gives the same files."""

import json
import math
import random
import sys
from itertools import pairwise
from pathlib import Path

from shapely import LineString, Point, Polygon, affinity, box

SEED = 7
ORIGIN = (-7.6350, 53.2050)  # Longitude and latitude of the crossroads.
METRES_A_DEGREE = (66_820, 111_290)  # At that latitude.
PLOT_WIDTH = 21  # Metres of street for each house, in the middle of the village.
TRENCH = {"paved": 260, "lane": 170, "track": 90}  # EUR a metre.
SALES = 1800  # EUR a kW: what a building's heat brings in over the network's life, after fuel.

# Each street's surface, and the points that it bends through, in metres. A side street ends on an earlier one.
STREETS = {
    "Main Street": ("paved", [(-560, -70), (-300, -45), (0, 0), (270, 15), (560, 90)]),
    "Church Road": ("paved", [(-40, -330), (-25, -150), (0, 0), (35, 170), (20, 330)]),
    "Mill Lane": ("lane", [(-380, -55), (-390, 90), (-270, 200), (-110, 215), (35, 200)]),
    "Orchard Way": ("lane", [(-210, -30), (-215, 80), (-190, 210)]),
    "The Green": ("lane", [(-215, 85), (-100, 105), (20, 95)]),
    "School Lane": ("lane", [(25, 160), (170, 195), (290, 150), (320, 25)]),
    "Forge Close": ("lane", [(150, 5), (160, 60), (150, 125)]),
    "Station Road": ("paved", [(-30, -190), (120, -205), (280, -150), (400, -60), (420, 50)]),
    "Chapel Walk": ("lane", [(190, 5), (180, -90), (200, -185)]),
    "Well Lane": ("lane", [(-25, -95), (80, -100), (180, -90)]),
    "River View": ("lane", [(-320, -48), (-310, -160), (-190, -235), (-35, -250)]),
    "Ash Grove": ("lane", [(-150, -22), (-165, -120), (-160, -240)]),
    "Hill Road": ("lane", [(230, 185), (300, 270), (420, 300)]),
    "Bog Track": ("track", [(-530, -66), (-500, -190), (-400, -215), (-300, -175)]),
    "Quarry Track": ("track", [(400, 298), (490, 220), (500, 72)]),
}
PLANTS = {
    "Sawmill": ((-545, -190), {"capacity (kW)": 2600, "fixed_cost (EUR)": 520_000, "unit_cost (EUR/kW)": 380}),
    "Creamery": ((440, -130), {"capacity (kW)": 4500, "fixed_cost (EUR)": 700_000, "unit_cost (EUR/kW)": 520}),
}
HALLS = {"School": ((215, 235), 140), "Church": ((75, 265), 90), "Hotel": ((62, 45), 180)}  # With their kW.
# Each size with its kW and its price in EUR a metre.
PIPES = {"DN25": (60, 110), "DN40": (200, 150), "DN65": (700, 220), "DN100": (2000, 340), "DN150": (5500, 520)}


def lay_streets() -> dict[str, LineString]:
    lines: dict[str, LineString] = {}
    for name, (_, points) in STREETS.items():
        for _ in range(3):  # Chaikin's corner cutting rounds the bends.
            cuts = [LineString(ends).interpolate(t, normalized=True) for ends in pairwise(points) for t in (0.25, 0.75)]
            points = [points[0], *(cut.coords[0] for cut in cuts), points[-1]]
        for end in (0, -1):
            for earlier in lines.values():
                if earlier.distance(Point(points[end])) < 25:
                    points[end] = earlier.interpolate(earlier.project(Point(points[end]))).coords[0]
        lines[name] = LineString(points).simplify(0.3)
    return lines


def build_houses(lines: dict[str, LineString], rng: random.Random) -> dict[str, tuple[Polygon, float]]:
    """Each building's outline and peak load. Houses thin out towards the edge of the village."""
    buildings = {name: (box(x - 15, y - 9, x + 15, y + 9), float(load)) for name, ((x, y), load) in HALLS.items()}
    for name, line in lines.items():
        if STREETS[name][0] == "track":
            continue
        number = 0
        for along in range(PLOT_WIDTH, int(line.length), PLOT_WIDTH):
            for side in (1, -1):
                outline = house_beside(line, along + rng.uniform(-3, 3), side * rng.uniform(14, 22), rng)
                is_wanted = rng.random() < 1.05 - math.hypot(outline.centroid.x, outline.centroid.y) / 750
                obstacles = [*lines.values(), *(other for other, _ in buildings.values())]
                if is_wanted and outline.distance(obstacles).min() > 4:
                    number += 1
                    buildings[f"{number} {name}"] = (outline, round(outline.area * rng.uniform(0.07, 0.13), 1))
    return buildings


def house_beside(line: LineString, along: float, setback: float, rng: random.Random) -> Polygon:
    here, ahead = line.interpolate(along), line.interpolate(along + 1)
    half_width, half_depth = rng.uniform(4.5, 7), rng.uniform(3.5, 5)
    outline = box(-half_width, setback - half_depth, half_width, setback + half_depth)
    heading = math.atan2(ahead.y - here.y, ahead.x - here.x)
    return affinity.translate(affinity.rotate(outline, heading, origin=(0, 0), use_radians=True), here.x, here.y)


def write_layer(path: Path, features: list[tuple[LineString | Point | Polygon, dict[str, object]]]) -> None:
    rows = []
    for shape, attributes in features:
        metres = shape.exterior.coords if isinstance(shape, Polygon) else shape.coords
        points = [[round(ORIGIN[axis] + xy[axis] / METRES_A_DEGREE[axis], 7) for axis in (0, 1)] for xy in metres]
        coordinates = {"Point": points[0], "LineString": points, "Polygon": [points]}[shape.geom_type]
        geometry = {"type": shape.geom_type, "coordinates": coordinates}
        rows.append(json.dumps({"type": "Feature", "properties": attributes, "geometry": geometry}))
    path.write_text('{"type": "FeatureCollection", "features": [\n' + ",\n".join(rows) + "\n]}\n")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    lines = lay_streets()
    buildings = build_houses(lines, random.Random(SEED))
    write_layer(
        folder / "streets.geojson",
        [
            (line, {"id": name, "cost_per_length (EUR/m)": TRENCH[STREETS[name][0]], "max_modules": 1})
            for name, line in lines.items()
        ],
    )
    write_layer(
        folder / "buildings.geojson",
        [
            (
                outline,
                {
                    "id": name,
                    "amount (kW)": load,
                    "sales (EUR)": round(SALES * load),
                    "cost_per_length (EUR/m)": TRENCH["track"],
                },
            )
            for name, (outline, load) in buildings.items()
        ],
    )
    write_layer(
        folder / "sources.geojson", [(Point(xy), {"id": name, **terms}) for name, (xy, terms) in PLANTS.items()]
    )
    sizes = [f"{name},{capacity},{price}\n" for name, (capacity, price) in PIPES.items()]
    (folder / "modules.csv").write_text("name,capacity (kW),cost_per_length (EUR/m)\n" + "".join(sizes))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
