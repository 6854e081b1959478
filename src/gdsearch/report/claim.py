"""One run's hold on an output folder. It replaces only files of ours, and all of them or none.

New files are drafted in a hidden folder within it, and then moved into place. The earlier run's files wait there
until the new ones are complete, so the folder never shows those of two runs, and a failure can bring them back.
"""

import os
import shutil
import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from gdsearch.errors import InputError, bad_input, notify
from gdsearch.formats.atomic import refuse_inputs, require_writable, unwritable
from gdsearch.report.authorship import sign, written_by_us
from gdsearch.runtime.interrupts import uninterrupted


class Claim:
    """A context manager. On entry it refuses a folder in which this run would destroy something."""

    def __init__(
        self,
        path: Path,
        page: str,
        files: Mapping[str, bool],
        inputs: Sequence[Path],
        rescued: Mapping[str, str] | None = None,
    ) -> None:
        """`files` has all that such a run can write, and whether this one may. Its `page` completes them.

        If the run fails and the earlier files come back, those of its own that are `rescued` stay under another name.
        """
        self.path = path
        self._page = page
        self._files = files
        self._inputs = inputs
        self._rescued = rescued or {}
        self._hidden = path / f".gdsearch-{Path(page).stem}"
        self._draft, self._earlier = self._hidden / "draft", self._hidden / "earlier"
        self._placed: set[str] = set()

    def __enter__(self) -> Self:
        require_writable(self.path)
        with self._worded():
            self._lock()
        try:
            with self._worded():
                refuse_inputs([self.path / name for name in self._files], self._inputs)
                self._refuse_others([name for name, wanted in self._files.items() if wanted], self.ours())
                self._clear_leftovers()
        except BaseException:
            self._release()
            raise
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        with uninterrupted():
            if isinstance(error, Exception) and self._earlier.is_dir() and any(self._earlier.iterdir()):
                self._bring_back()
            self._release()

    def ours(self) -> list[Path]:
        """The files in the folder that this run or an earlier one wrote."""
        return written_by_us([self.path / name for name in self._files], self.path / self._page)

    @contextmanager
    def adding(self) -> Iterator[Path]:
        """Yields a folder to write in. If the block succeeds, all that it wrote appears in the output folder."""
        try:
            with self._worded():
                self._draft.mkdir(parents=True, exist_ok=True)
                yield self._draft
                with uninterrupted():
                    self._move_in([path.name for path in self._draft.iterdir()])
        finally:
            shutil.rmtree(self._draft, ignore_errors=True)

    def _move_in(self, names: list[str]) -> None:
        """The page comes first and goes last, so that even after a kill it vouches for the files beside it."""
        assert all(self._files.get(name) for name in names), f"the folder was not claimed for all of {names}"
        ours = self.ours()
        self._refuse_others(names, ours)
        if completes := self._page in names:
            others = [self._draft / name for name in names if name != self._page]
            sign(self._draft / self._page, [*others, *(self.path / name for name in self._placed - set(names))])
        if not self._placed:
            self._earlier.mkdir(exist_ok=True)
            for path in sorted(ours, key=lambda path: path.name == self._page):
                path.replace(self._earlier / path.name)
        for name in sorted(names, key=lambda name: name != self._page):
            (self._draft / name).replace(self.path / name)
            self._placed.add(name)
        if completes:
            shutil.rmtree(self._earlier, ignore_errors=True)

    def _bring_back(self) -> None:
        kept = {name: other for name, other in self._rescued.items() if name in self._placed}
        with self._worded():
            for name in self._placed:
                (self.path / name).replace(self._earlier / kept[name] if name in kept else self._hidden / name)
            for path in list(self._earlier.iterdir()):
                path.replace(self.path / path.name)
        saved = "".join(f" This run's {name} is beside them as {other}." for name, other in kept.items())
        notify(f"{self.path} keeps the files of the earlier run.{saved}")

    def _refuse_others(self, names: Collection[str], ours: Sequence[Path]) -> None:
        paths = [self.path / name for name in names]
        if others := [path for path in paths if os.path.lexists(path) and path not in ours]:
            more = f" (nor {', '.join(path.name for path in others[1:])})" if others[1:] else ""
            cause = f"gdsearch did not write this file{more}, or it was changed since, so it is not replaced"
            raise bad_input(others[0], cause, "Move or delete it, or choose another output folder")

    def _clear_leftovers(self) -> None:
        """Of a run that was killed."""
        for folder in (self._draft, self._earlier):
            shutil.rmtree(folder, ignore_errors=True)
        for name in map(Path, self._files):
            for partial in self.path.glob(f".{name.stem}.[0-9]*.part{name.suffix}"):
                partial.unlink()

    def _lock(self) -> None:
        """The system lets go of the lock when its process ends, however that comes about."""
        self._hidden.mkdir(exist_ok=True)
        lock = self._hidden / "lock"
        self._lock_file = lock.open("ab")
        if sys.platform == "win32":
            return
        import fcntl

        try:
            fcntl.flock(self._lock_file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # A run that has just ended may have taken this file away.
            is_held = os.path.samestat(os.fstat(self._lock_file.fileno()), lock.stat())
        except (BlockingIOError, FileNotFoundError):
            is_held = False
        except OSError:  # Some network file systems have no locks.
            is_held = True
        if not is_held:
            self._lock_file.close()
            raise bad_input(self.path, "another run is writing to it", "Wait for that, or choose another output folder")

    def _release(self) -> None:
        shutil.rmtree(self._hidden, ignore_errors=True)
        self._lock_file.close()
        with suppress(OSError):  # Some systems keep a folder while a file in it is open.
            self._hidden.rmdir()

    @contextmanager
    def _worded(self) -> Iterator[None]:
        """An error names the file as the user knows it, and not its draft."""
        try:
            yield
        except (InputError, OSError) as error:
            worded = unwritable(Path(error.filename or self.path), error) if isinstance(error, OSError) else error
            raise InputError(str(worded).replace(str(self._draft), str(self.path))) from None
