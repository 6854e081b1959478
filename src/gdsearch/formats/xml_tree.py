"""The tree of a KML, GraphML or SNDlib file. Entities are refused, never expanded."""

import itertools
import re
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from gdsearch.errors import bad_input
from gdsearch.formats.text import decode

DEEPEST = 100
MOST_ELEMENTS = 10_000_000


def parse_xml(content: bytes, path: Path, encoding: str | None = None) -> Element:
    """Each element gets the attribute `line`. Tags lose their prefixes, which exporters often fail to declare."""
    builder = TreeBuilder()
    parser = expat.ParserCreate()
    depth = 0
    count = itertools.count(1)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > DEEPEST:
            raise too_deep(path, parser.CurrentLineNumber)
        if next(count) > MOST_ELEMENTS:
            raise bad_input(path, f"it has more than {MOST_ELEMENTS:,} elements", "Check that it is the right file")
        builder.start(tag.rpartition(":")[2], attributes | {"line": str(parser.CurrentLineNumber)})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse_entity(*_: object) -> None:
        raise bad_input(path, "it declares XML entities, which are never expanded", "Remove its DOCTYPE")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse_entity
    # Editors save in another encoding without changing the declaration, so that only names the code page.
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)""", content)
    text = decode(content, path, encoding or (declared[1].decode() if declared else None))
    try:
        parser.Parse(re.sub(r"\A(\s*)<\?xml[^>]*\?>", r"\1", text), True)
    except expat.ExpatError as error:
        cause = f"the XML is malformed or cut short ({expat.ErrorString(error.code)})"
        raise bad_input(path, cause, "Check that the file is whole, or export it again", error.lineno) from None
    return builder.close()


def too_deep(path: Path, line: int) -> Exception:
    return bad_input(path, f"its parts are nested more than {DEEPEST} deep", "Check that it is the right file", line)
