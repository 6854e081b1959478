"""XML as a tree whose elements know their line. Entities are refused, never expanded."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from defusedxml import DefusedXmlException, sax

from gdsearch.errors import bad_input
from gdsearch.formats.fields import Place
from gdsearch.formats.text import decode

MAX_DEPTH = 50
MAX_ELEMENTS = 10_000_000


@dataclass
class Element:
    tag: str
    place: Place
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)
    is_read: bool = False

    @property
    def id(self) -> str:
        return self.attributes.get("id", "")

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def all(self, *tags: str) -> list["Element"]:
        """The descendants along this chain of tags."""
        found = [self]
        for tag in tags:
            found = [child for parent in found for child in parent.children if child.tag == tag]
            for element in found:
                element.is_read = True
        return found

    def unread(self) -> Iterator["Element"]:
        """The outermost elements below this one that nothing has asked for."""
        for child in self.children:
            yield from child.unread() if child.is_read else [child]

    def one(self, tag: str) -> "Element":
        found = self.all(tag)
        if len(found) != 1:
            raise self.place.error(f"<{self.tag}> has {len(found)} <{tag}> elements", "Give it exactly one")
        return found[0]

    def number(self, tag: str, default: float | None = None) -> float:
        if default is not None and not self.all(tag):
            return default
        return self.one(tag).place.number(self.one(tag).text, tag)


class _TreeBuilder(ContentHandler):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.stack, self._path, self._count = [Element("", Place(path))], path, 0

    def setDocumentLocator(self, locator: Any) -> None:
        self._position = locator

    def startElement(self, name: str, attrs: Any) -> None:
        element = Element(name.rpartition(":")[2], Place(self._path, self._position.getLineNumber()), dict(attrs))
        self._count += 1
        if len(self.stack) > MAX_DEPTH or self._count > MAX_ELEMENTS:
            raise element.place.error(
                "it has too many elements, or nests them too deeply", "Check that it is an SNDlib file"
            )
        self.stack[-1].children.append(element)
        self.stack.append(element)

    def endElement(self, name: str) -> None:
        self.stack.pop()

    def characters(self, content: str) -> None:
        self.stack[-1].pieces.append(content)


def parse_xml(content: bytes, path: Path) -> Element:
    builder = _TreeBuilder(path)
    # Editors save in another encoding without changing the declaration, so that only breaks ties.
    declared = re.match(rb"\s*<\?xml[^>]{0,100}encoding=[\"']([\w-]+)", content)
    text = decode(content, path, declared[1].decode() if declared and b"utf" not in declared[1].lower() else None)
    content = re.sub(r"\A(\s*)<\?xml[^>]*\?>", r"\1", text).encode("utf-8", "replace")
    try:
        sax.parse(io.BytesIO(content), builder)
    except SAXParseException as error:
        cause = f"the XML is malformed or cut short ({error.getMessage()})"
        raise bad_input(path, cause, "Correct it, or copy the file again", error.getLineNumber()) from None
    except DefusedXmlException:
        raise bad_input(
            path, "it declares XML entities, which are never expanded", "Remove its DOCTYPE and write them out"
        ) from None
    return builder.stack[0].children[0]
