"""Reads one of the user's networks as the settings of its step say."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from gdsearch.errors import bad_input
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.reading import read_problem
from gdsearch.network.problem.network import Network


def read_network(settings: Mapping[str, Any]) -> Network:
    given = {field.name: settings[field.name] for field in fields(ReadOptions) if field.name in settings}
    network = read_problem(Path(settings["path"]), ReadOptions(**given))
    if not isinstance(network, Network):
        raise bad_input(settings["path"], "it is a model, and a study takes networks", "Use `gdsearch solve` on it")
    return network
