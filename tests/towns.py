"""Small maps, drawn in metres from a point on the central meridian of UTM zone 32."""

import warnings

import geopandas as gpd
import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import gdsearch

UTM = "EPSG:25832"
ORIGIN = (500_000, 5_400_000)
SCALE = 0.9996  # Of UTM there: a metre on the ground is so much on the map.
A_METRE = {"streets.cost_per_length": 1}


def layer(shapes, **columns):
    """Each shape is a Shapely geometry, None, a point (x, y), or a list of points for a line."""

    def geometry(shape):
        if isinstance(shape, list):
            return shapely.LineString(shape)
        return shapely.Point(shape) if isinstance(shape, tuple) else shape

    placed = shapely.transform([geometry(shape) for shape in shapes], lambda points: SCALE * points + ORIGIN)
    return gpd.GeoDataFrame(columns, geometry=placed, crs=UTM)


def town(streets, buildings, sources=((0, 0),), **street_columns):
    return {
        "streets": layer(streets, **street_columns),
        "buildings": layer(buildings, amount=[1.0] * len(buildings)),
        "sources": layer(sources),
    }


def hamlet():
    """A main street, and a side street from its middle. Its cheapest design is 700 m of street and 60 m of service."""
    return {
        "streets": layer(
            [[(0, 0), (600, 0)], [(300, 0), (300, 250)]], id=["High St", "Åsgatan"], cost_per_length=[2, 2]
        ),
        "buildings": layer(
            [shapely.box(495, 15, 505, 25), shapely.box(325, 195, 335, 205)], id=["a", "b"], amount=[3, 4]
        ),
        "sources": layer([(0, -10)], id=["plant"]),
    }


def saved(layers, folder, suffix="gpkg"):
    folder.mkdir(exist_ok=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of headings that a shapefile cuts, and of layers with no system.
        for name, frame in layers.items():
            frame.to_file(folder / f"{name}.{suffix}", driver="KML" if suffix == "kml" else None)
    return folder


def read(source=None, **keywords):
    """The network, and all its notes as one text. `source` may be a dict of layers."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        network = gdsearch.read(**source, **keywords) if isinstance(source, dict) else gdsearch.read(source, **keywords)
    return network, "\n".join(str(note.message) for note in caught)


def distances(network, weight=None):
    """From the nearest source to each building, in metres or by the given weight of each link."""
    links, n = network.links, len(network.nodes)
    weight = network.shapes.length if weight is None else weight
    shortest = np.full((n, n), np.inf)
    np.minimum.at(shortest, (links.source, links.target), weight)
    graph = sparse.csgraph.csgraph_from_dense(shortest, null_value=np.inf)
    return dijkstra(graph, directed=False, indices=network.sites.node, min_only=True)[network.demands.target].tolist()
