"""What a rule's script is given, and how it reports failure."""

import json
import os
import signal
import sys
import textwrap
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from gdsearch.errors import GdsearchError, InputError
from gdsearch.study.fingerprint import fingerprint, source_digest

LONGEST_HEADING = 1000  # Characters. The job that gathers a study has all its rows for settings.


@dataclass(frozen=True)
class Job:
    settings: dict[str, Any]
    inputs: dict[str, list[Path]]
    output: Path
    threads: int
    code: str

    def input(self, name: str) -> Path:
        return self.inputs[name][0]


def run(main: Callable[[Job], None]) -> None:
    """Run the script on the job on standard input. All output goes to the log in its argument, and messages also to the
    terminal."""
    given = json.load(sys.stdin)
    inputs = {name: [Path(path) for path in paths] for name, paths in given["inputs"].items()}
    job = Job(given["settings"], inputs, Path(given["output"]), given["threads"], given["code"])

    began = time.monotonic()
    terminal = _divert_output(Path(sys.argv[1]))

    def log(message: object) -> None:
        with suppress(OSError):  # A full disk gets its own message.
            os.write(1, f"{message}\n".encode(errors="replace"))

    def say(message: object, *_: object, **__: object) -> None:
        log(message)
        print(message, file=terminal, flush=True)

    warnings.showwarning = say
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        edited = source_digest() != given["source"]
        if edited and fingerprint(Path(sys.argv[0]), job.settings.get("solver")) != job.code:
            raise GdsearchError("The code has changed since this study was started. Start it again.")
        log(f"{Path(sys.argv[0]).name} with {textwrap.shorten(json.dumps(job.settings), LONGEST_HEADING)}")
        main(job)
        log(f"Wrote {job.output} in {time.monotonic() - began:.2f} s.")
    except GdsearchError as error:
        say(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        say("Stopped. Run the study again to resume.")
        sys.exit(130)
    except Exception:
        say(traceback.format_exc())
        sys.exit(1)


def _divert_output(log: Path) -> TextIO:
    """Returns the terminal. Solvers write to the descriptors themselves, as do the processes that a job starts."""
    terminal = os.fdopen(os.dup(2), "w", errors="backslashreplace")
    try:
        descriptor = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)
    except OSError:
        descriptor = os.open(os.devnull, os.O_WRONLY)
    for stream in (1, 2):
        os.dup2(descriptor, stream)
    sys.stdout = sys.stderr  # It is not held back, so the lines keep their order.
    return terminal
