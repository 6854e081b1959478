"""SNDlib's XML network format."""

from pathlib import Path

from gdsearch.errors import notify, suggestion
from gdsearch.formats.sndlib.assembly import Assembly
from gdsearch.formats.sndlib.elements import Element
from gdsearch.formats.sndlib.model import Model
from gdsearch.formats.xml_tree import parse_xml
from gdsearch.network.problem.network import NO_HOP_LIMIT, Network

TAGS = (
    "networkStructure nodes node coordinates links link source target preInstalledModule routingCost setupCost "
    "additionalModules addModule capacity cost demands demand routingUnit demandValue maxPathLength admissiblePaths "
    "admissiblePath linkId"
)
MOST_NOTES = 10


def parse_network_xml(content: bytes, path: Path, model: Model) -> Network:
    root = Element(parse_xml(content, path), path)
    assembly = Assembly(path, model)
    if root.tag != "network":
        raise root.place.error(
            f"the XML holds a <{root.tag}>, not an SNDlib <network>", "Give a network file; a model goes with --model"
        )
    for node in root.all("networkStructure", "nodes", "node"):
        point = [where.number(axis) for where in node.all("coordinates")[:1] if where.children for axis in "xy"]
        assembly.add_node(node.place, node.id, *point)
    for link in root.all("networkStructure", "links", "link"):
        existing = _module(link.one("preInstalledModule")) if link.all("preInstalledModule") else (0.0, 0.0)
        terms = (*existing, link.number("routingCost", 0.0), link.number("setupCost", 0.0))
        modules = [_module(module) for module in link.all("additionalModules", "addModule")]
        assembly.add_link(link.place, link.id, _ends(link), terms, modules)
    for demand in root.all("demands", "demand"):
        unit = demand.number("routingUnit", 1.0)
        value = demand.number("demandValue")
        assembly.add_demand(
            demand.place, demand.id, _ends(demand), unit, value, demand.number("maxPathLength", NO_HOP_LIMIT)
        )
        for listed in demand.all("admissiblePaths", "admissiblePath"):
            assembly.add_path(listed.place, demand.id, [link.text for link in listed.all("linkId")])
    kinds = [nodes.attributes.get("coordinatesType") for nodes in root.all("networkStructure", "nodes")]
    _settle_unread(root)
    return assembly.build(pixels="pixel" in kinds, degrees="geographical" in kinds)


def _settle_unread(root: Element) -> None:
    """A misspelt <routingCost> would otherwise be a cost of 0."""
    first: dict[str, Element] = {}
    for element in root.unread():
        if element.tag != "meta":
            first.setdefault(element.tag, element)
    for tag, element in first.items():
        if hint := suggestion(tag[:60], TAGS.split()):
            cause = f"the element <{tag[:60]}> is not known here, and would be left out"
            raise element.place.error(cause, f"{'' if tag in TAGS.split() else hint}Correct, move or remove it")
    for tag, element in list(first.items())[:MOST_NOTES]:
        notify(f"{element.place}: ignoring the unknown element <{tag[:60]}>.")


def _ends(element: Element) -> tuple[str, str]:
    return element.one("source").text, element.one("target").text


def _module(element: Element) -> tuple[float, float]:
    return element.number("capacity"), element.number("cost")
