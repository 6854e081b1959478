"""The elements of an SNDlib file, which know whether they have been read."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from gdsearch.formats.fields import Place


class Element:
    def __init__(self, parsed: ElementTree.Element, path: Path) -> None:
        self.tag, self.attributes = parsed.tag, parsed.attrib
        self.text = (parsed.text or "").strip()
        self.place = Place(path, int(parsed.attrib["line"]))
        self.children = [Element(child, path) for child in parsed]
        self.is_read = False

    @property
    def id(self) -> str:
        return self.attributes.get("id", "")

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
