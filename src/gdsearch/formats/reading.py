"""Recognises a problem by its content and reads it."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from gdsearch.errors import InputError, bad_input, notify
from gdsearch.formats.accounting import with_origin
from gdsearch.formats.canad import is_dow, parse_dow
from gdsearch.formats.foreign import refuse_foreign
from gdsearch.formats.instructions import LAYERS
from gdsearch.formats.maps.reading import is_map, read_frames, read_map
from gdsearch.formats.models.mps import model_format, parse_model
from gdsearch.formats.options import AS_WRITTEN, ReadOptions
from gdsearch.formats.rules import with_rules
from gdsearch.formats.sndlib.model import DEFAULT_NAME, Model, read_model
from gdsearch.formats.sndlib.native import is_native, parse_native
from gdsearch.formats.sndlib.xml_network import parse_network_xml
from gdsearch.formats.stp import is_stp, parse_stp
from gdsearch.formats.tables.assembly import network_from_grids
from gdsearch.formats.tables.csv_files import CsvFile, parse_csv
from gdsearch.formats.tables.files import (
    BESIDE_MAPS,
    ZIP,
    named_grids,
    read_folder,
    read_workbook,
    refuse_tables_beside,
)
from gdsearch.formats.tables.grid import Grid, fits
from gdsearch.formats.tables.sheets import load_grid
from gdsearch.formats.text import decode, read_bytes
from gdsearch.network.problem.account import ReadAs
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.variant import Variant
from gdsearch.runtime.memory import collector_paused
from gdsearch.solvers.model import LinearModel

# How a GraphML or a GML file begins.
GRAPH_FILE = re.compile(rb"\s*(<[?!].*)?<(\w+:)?graphml\b|(\s*(#|Creator|Version)[^\n]*\n)*\s*graph\s*\[", re.DOTALL)
HEAD = 4000


@collector_paused()
def read_problem(path: Path, options: ReadOptions = AS_WRITTEN) -> Network | LinearModel:
    problem = with_origin(lambda: _read_path(path, options), path, options)
    return with_rules(problem, options) if isinstance(problem, Network) else problem


@collector_paused()
def read_objects(source: object, tables: Mapping[str, object], options: ReadOptions) -> Network:
    """From a DataFrame of links, a NetworkX graph or map layers, and the other tables by kind."""
    return with_rules(with_origin(lambda: _read_objects(source, tables, options), None, options), options)


def _read_objects(source: object, tables: Mapping[str, object], options: ReadOptions) -> Network:
    options.refuse_model("the network")
    if tables.keys().isdisjoint(LAYERS):
        return _from_objects(source, tables, named_grids(options, None), "network", "the network", options)
    if others := tables.keys() - {*LAYERS, *BESIDE_MAPS}:
        raise InputError(f"A map has streets, buildings and sources, and no table of {min(others)}. Leave it out.")
    if source is not None and "streets" in tables:
        raise InputError("The streets are given twice, as the first argument and as streets=. Leave out one.")
    return read_frames({"streets": source, **tables}, options)


def _read_path(path: Path, options: ReadOptions) -> Network | LinearModel:
    if is_map(path, options):
        return read_map(path, options)
    content = b"" if path.is_dir() else read_bytes(path)
    head = content[:HEAD].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")  # As in ASCII, also for UTF-16.
    is_xml = head.startswith(b"<")
    if GRAPH_FILE.match(head):
        return _read_graph_file(content, is_xml, path, options)
    refuse_foreign(content, path)
    if path.is_dir() or content.startswith(ZIP):
        options.refuse_model(path)
        grids, passed_over = read_folder(path, options) if path.is_dir() else read_workbook(content, path, options)
        name = path.resolve().name if path.is_dir() else path.stem
        return network_from_grids(grids, name, path, options, passed_over=passed_over)
    text = "" if is_xml else decode(content, path, options.encoding)
    is_sndlib = is_xml or is_native(text)
    if not is_sndlib and content.strip():  # An empty file's fault is not the model.
        options.refuse_model(path)
    if not (is_sndlib or is_dow(text) or is_stp(text) or model_format(text)):
        return _read_one_table(text, path, options)
    options.refuse_instructions(path)
    options.note_map_flags(path)
    if is_sndlib:
        return _accounted(_read_sndlib(content if is_xml else text, path, options), path, "an SNDlib network")
    if is_dow(text):
        return _accounted(parse_dow(text, path, options.variant(Variant("directed"))), path, "a Canad network")
    if is_stp(text):
        return _accounted(parse_stp(text, path, options.variant(Variant())), path, "a Steiner tree problem")
    options.refuse_rules(path)
    return parse_model(text, path)


def _from_objects(
    source: object,
    tables: Mapping[str, object],
    named: Mapping[str, Grid],
    name: str,
    where: object,
    options: ReadOptions,
) -> Network:
    from gdsearch.formats.tables.frames import grids_of  # pandas is slow to import.
    from gdsearch.formats.tables.graphs import Graph, with_two_way_edges

    graph = Graph.of(source) if hasattr(source, "is_multigraph") else source
    if not isinstance(graph, Graph):
        return network_from_grids(grids_of(source, tables, named, options), name, where, options)
    has_ways = graph.directed or graph.path is not None
    graph = with_two_way_edges(graph, options.about("links"))
    sharing = "directed" if graph.directed else "undirected"
    network = network_from_grids(grids_of(graph, tables, named, options), name, where, options, sharing)
    if not has_ways and not options.candidates and (options.directed or network.links.one_way.any()):
        raise InputError(
            "Links are said to be directed, but an undirected NetworkX graph does not keep the order of an edge's "
            "ends. Give a DiGraph; or, for links that go both ways, leave out what says that they are directed."
        )
    return network


def _read_graph_file(content: bytes, is_xml: bool, path: Path, options: ReadOptions) -> Network:
    from gdsearch.formats.maps.graph_files import read_graph  # It needs pandas.

    options.refuse_model(path)
    named = named_grids(options, path)
    refuse_tables_beside(path, options)
    graph = read_graph(content, is_xml, path, named, options)
    return _accounted(_from_objects(graph, {}, named, path.stem, path, options), path, "a graph")


def _read_one_table(text: str, path: Path, options: ReadOptions) -> Network:
    """A CSV file of links is a network, if --table names the rest."""
    head = parse_csv(text[:20_000].rsplit("\n", 1)[0].replace('"', ""), path)
    names_the_rest = options.table and "links" not in options.instructions.files
    if not names_the_rest or not fits(head, "links", options.about("links")):
        raise _unrecognised(text, head, path)
    grids = {"links": load_grid(CsvFile(path, options.encoding), "links", options), **named_grids(options, path)}
    refuse_tables_beside(path, options)
    return network_from_grids(grids, path.stem, path, options)


def _accounted(network: Network, path: Path, what: str) -> Network:
    return replace(network, read_as=(ReadAs(path.name, "", "network", what), *network.read_as))


def _read_sndlib(content: bytes | str, path: Path, options: ReadOptions) -> Network:
    model = Model() if options.model is None else read_model(options.model)
    model = replace(model, variant=options.variant(model.variant))
    if isinstance(content, str):
        network = parse_native(content, path, model)
    else:
        network = parse_network_xml(content, path, model)
    if options.model is None:
        changed = f", apart from {' and '.join(options.rule_flags())}" if options.rule_flags() else ""
        notify(
            f"{path}: with no model given, {DEFAULT_NAME} is assumed{changed}: undirected links, at most one capacity "
            "a link, all paths, and no setup costs or hop limits. Give another with --model."
        )
    return network


def _unrecognised(text: str, head: Grid, path: Path) -> InputError:
    if not text.strip():
        return bad_input(path, "it is empty", "Check that it was saved or copied whole")
    if fits(head, "links") or fits(head, "demands"):
        return bad_input(
            path, "it is only one of a network's tables", "Give the folder that holds both links.csv and demands.csv"
        )
    return bad_input(
        path,
        "its format is not recognised",
        "Give a folder of CSV tables, or an .xlsx, GraphML, GML, Canad, SNDlib, STP, MPS or LP file "
        "(see docs/input.md)",
        1,
    )
