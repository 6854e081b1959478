"""What --medium and --set medium.NAME=VALUE say."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from gdsearch.errors import InputError, shown, unknown_name


class Setting(NamedTuple):
    meaning: str
    least: float  # What lies outside is in another unit, or beyond the formulas.
    most: float
    usual: float
    is_default: bool = False


SETTINGS = {
    "heat": {
        "flow_temperature": Setting("the temperature that leaves the plant, in °C", 1, 150, 80),
        "return_temperature": Setting("the temperature that comes back, in °C", 1, 150, 50),
        "max_gradient": Setting("the most pressure that a pipe may lose, in Pa/m", 10, 10_000, 250, is_default=True),
    },
    "water": {"max_velocity": Setting("the highest velocity in a pipe, in m/s", 0.1, 100, 2, is_default=True)},
    "power": {
        "voltage": Setting("the voltage between phases, in V", 100, 1_000_000, 400),
        "power_factor": Setting("the cos φ of the loads", 0.1, 1, 0.95, is_default=True),
    },
}


def settings_of(medium: str | None, given: Mapping[str, str]) -> dict[str, float]:
    """With the defaults; empty without a medium."""
    if medium is not None and medium not in tuple(SETTINGS):
        raise unknown_name("medium", medium, list(SETTINGS))
    known = SETTINGS.get(medium or "", {})
    if unknown := [name for name in given if name not in known]:
        name = unknown[0]
        if other := next((other for other, own in SETTINGS.items() if name in own), None):
            raise InputError(f"--set medium.{name} is a setting of --medium {other}. Use that, or leave it out.")
        if medium is None:
            raise InputError(f"--set medium.{name} needs a medium. Add --medium heat, water or power.")
        raise unknown_name(f"setting of --medium {medium} called", name, list(known))
    if missing := {name: own for name, own in known.items() if name not in given and not own.is_default}:
        needed = " and ".join(own.meaning for own in missing.values())
        flags = " ".join(f"--set medium.{name}={own.usual}" for name, own in missing.items())
        raise InputError(f"--medium {medium} needs {needed}. Add your own values, as in {flags}.")
    settings = {name: _number(name, given.get(name, str(own.usual)), own) for name, own in known.items()}
    if medium == "heat" and settings["flow_temperature"] <= settings["return_temperature"]:
        raise InputError(
            "medium.flow_temperature is not above medium.return_temperature, so the pipes would carry no heat. "
            "Check that the two are not swapped."
        )
    return settings


def _number(name: str, text: str, setting: Setting) -> float:
    with suppress(ValueError):
        if setting.least <= float(text) <= setting.most:
            return float(text)
    raise InputError(
        f"medium.{name} is {shown(text)}. Give {setting.meaning}, as a plain number from {setting.least:,} to "
        f"{setting.most:,}, such as {setting.usual}."
    )
