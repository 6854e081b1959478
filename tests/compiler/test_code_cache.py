"""Compiled code is used again exactly when nothing that it was made from has changed."""

import importlib
import sys

import numba
import pytest
from numba.core import event

from gdsearch.compiler import folders
from gdsearch.compiler.internals import code_cache

FILES = {
    "cached_data": """
from typing import NamedTuple
FACTOR = 2
class Pair(NamedTuple):
    left: int; right: int
""",
    "cached_callee": """
from cached_data import FACTOR
from gdsearch.compiler import inner
@inner
def callee(x):
    if x < 0:
        raise ValueError("negative")
    return FACTOR * x + 1
""",
    "cached_caller": """
from cached_callee import callee
from gdsearch.compiler import compiled
@compiled
def caller(pair):
    return callee(pair.left)
""",
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Imports the files afresh, with one text replaced. Returns the answer, and whether anything was compiled."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(folders, "PACKAGE", tmp_path / "package")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))

    def run(old="", new=""):
        folders.writable_folder.cache_clear()
        for name, text in FILES.items():
            (tmp_path / f"{name}.py").write_text(text.replace(old, new))
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        pair = importlib.import_module("cached_data").Pair(10, 20)
        with event.install_recorder("numba:compile") as recorder:
            return importlib.import_module("cached_caller").caller(pair), bool(recorder.buffer)

    yield run
    folders.writable_folder.cache_clear()


@pytest.mark.parametrize(
    ("old", "new", "answer"),
    [("+ 1", "+ 5", 25), ("FACTOR = 2", "FACTOR = 3", 31), ("left: int; right: int", "right: int; left: int", 41)],
)
def test_a_change_in_another_file_is_noticed(run, old, new, answer):
    assert [run(), run("@inner", "# A comment.\n@inner")] == [(21, True), (21, False)]
    assert [run(old, new), run(old, new)] == [(answer, True), (answer, False)]


def test_loaded_code_can_raise(run):
    run()
    assert run() == (21, False)
    with pytest.raises(ValueError, match="negative"):
        sys.modules["cached_caller"].caller(sys.modules["cached_data"].Pair(-1, 0))


def test_filling_is_done_again_only_after_a_change(run, monkeypatch):
    fills = []
    for change in (("", ""), ("", ""), ("+ 1", "+ 5"), ("", "")):
        monkeypatch.setattr(code_cache, "_dispatchers", [])
        run(*change)
        code_cache.fill_once(lambda change=change: fills.append(change[1]))
    assert fills == ["", "+ 5", ""]


def test_outdated_and_damaged_code_is_replaced(run, tmp_path):
    run()
    run("+ 1", "+ 5")
    files = list(tmp_path.rglob("*.nbc"))
    assert len(files) == 2
    for file in files:
        file.write_bytes(file.read_bytes()[:100])
    assert [run("+ 1", "+ 5"), run("+ 1", "+ 5")] == [(25, True), (25, False)]


def test_the_users_folder_serves_if_the_packages_cannot(run, tmp_path):
    (tmp_path / "package").touch()  # No folder can be made in a file, even by root.
    assert [run(), run()] == [(21, True), (21, False)]
    assert list((tmp_path / "user" / "gdsearch").rglob("*.nbc"))


def test_it_works_with_no_folder_at_all(run, tmp_path):
    (tmp_path / "package").touch()
    (tmp_path / "user").touch()
    assert [run(), run()] == [(21, True), (21, True)]
    assert folders.writable_folder() is None
