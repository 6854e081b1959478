"""Where each stage keeps its files, and which of them are there already."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from gdsearch.study.plan.keys import DIGITS, Key

PATTERNS = {
    "network": "instances/generated/{step}.npz",
    "paths": "results/cache/paths/{step}.npz",
    "design": "results/cache/designs/{step}.npz",
    "sample": "results/cache/samples/{step}.npz",
    "effects": "results/cache/effects/{step}.npz",
    "fixings": "results/cache/fixings/{step}.json",
    "solve": "results/cache/solves/{step}.json",
}
DIGEST = f"[0-9a-f]{{{DIGITS}}}"
NAME = re.compile(rf"(?P<label>[^-]*)-(?:\d+of(?P<shards>\d+)-|[a-z-]+-)?(?P<key>{DIGEST}(?:-{DIGEST})?)")


@dataclass(frozen=True)
class Stored:
    """The files under one key: a single one, or the shards of a sampling."""

    key: str
    paths: list[Path]
    shards: int

    @property
    def complete(self) -> bool:
        return len(self.paths) == self.shards


class Cache:
    def __init__(self) -> None:
        self._stored: dict[tuple[str, str, str], dict[str, Stored]] = defaultdict(dict)
        for stage, pattern in PATTERNS.items():
            for path in sorted(Path().glob(pattern.format(step="*"))):
                if name := NAME.fullmatch(path.stem):
                    key = name["key"]
                    shards = int(name["shards"] or 1)
                    versions = self._stored[stage, name["label"], key[:DIGITS]]
                    if versions.setdefault(key, Stored(key, [], shards)).shards == shards:
                        versions[key].paths.append(path)

    def find(self, stage: str, label: str, key: str) -> Stored | None:
        return self._stored[stage, label, key[:DIGITS]].get(key)

    def by_other_code(self, stage: str, label: str, key: Key) -> list[Stored]:
        """The same work, finished under other keys, the newest first. None if it is finished under this one."""
        versions = self._stored[stage, label, key.work] | self._stored[stage, label, key.first_release]
        finished = {text: stored for text, stored in versions.items() if stored.complete}
        if key.text in finished:
            return []
        return sorted(finished.values(), key=lambda stored: -stored.paths[0].stat().st_mtime)


def label_of(name: str) -> str:
    """An instance's name as the start of a file's."""
    return re.sub(r"[^\w.]", "_", name, flags=re.ASCII)[:40].lstrip(".")
