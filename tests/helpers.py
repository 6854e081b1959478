"""Running the product as a user does, and searches without their supervisor."""

import math
import subprocess
import sys
import time
from dataclasses import fields
from pathlib import Path

import numpy as np

from gdsearch.runtime.channel import Channel

ROOT = Path(__file__).parents[1]
VALLEY = ROOT / "instances" / "examples" / "valley"
IRELAND = VALLEY.with_name("ireland")
GDSEARCH = [sys.executable, "-m", "gdsearch"]


def command(*arguments, code=0, **options):
    """Returns all that it printed."""
    done = subprocess.run([*GDSEARCH, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options)
    output = done.stdout + done.stderr
    assert done.returncode == code, output
    assert "Traceback" not in output
    return output


def in_process(search, start=None):
    """Run a search here, which is far quicker than starting a process. Returns what it said, by kind."""
    said = {"solution": [], "bound": [], "fields": [], "note": [], "activity": []}
    search(Channel(lambda kind, content: said[kind].append(content), math.inf, best=start))
    said["fields"] = {key: value for fields in said["fields"] for key, value in fields.items()}
    return said


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


def _plain(column):
    values = np.asarray(column)
    return (np.where(np.isnan(values), None, values) if values.dtype.kind == "f" else values).tolist()


def contents(network):
    """Everything about a network but its name, as plain values that compare."""
    parts = (network.links, network.prices, network.prices.modules, network.demands, network.paths)
    parts += (network.sites, network.scenarios)
    coordinates = None if network.coordinates is None else repr(network.coordinates.tolist())
    tables = [{f.name: _plain(getattr(p, f.name)) for f in fields(p) if f.name != "modules"} for p in parts]
    return (network.nodes, network.variant, network.risks, network.budget, coordinates, tables)
