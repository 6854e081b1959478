"""Reads and validates a study's config, and words what is wrong with it."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from gdsearch.errors import InputError, bad_input, shown, suggestion
from gdsearch.formats.text import read_text
from gdsearch.study.locations import HOME
from gdsearch.study.plan.config import Config
from gdsearch.study.plan.entry import OwnNetwork

NUMBER_LISTS = ("networks", "penalty", "time_limit")  # Their numbers may be large, or have decimals.


def read_config_file(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        values = yaml.safe_load(text)
        tree = yaml.compose(text, yaml.SafeLoader)
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", error)
        remedy = "Write each setting as `key: value`, and indent with spaces"
        raise bad_input(path, f"it is not valid YAML ({problem})", remedy, mark.line + 1 if mark else None) from None
    if tree is None or not isinstance(values, dict):
        raise bad_input(path, "it holds no settings", "Write each setting as `key: value`")
    _refuse_slips(tree, path)
    return values


def _refuse_slips(node: yaml.Node, path: Path, in_lists: bool = False, above: tuple[yaml.Node, ...] = ()) -> None:
    """Those that are valid YAML, and would silently give other settings than were meant."""
    if node in above:
        raise bad_input(path, "an alias holds itself", "Write the value out", node.start_mark.line + 1)
    if isinstance(node, yaml.MappingNode):
        seen = set()
        for key, value in node.value:
            if key.value in seen:
                remedy = "Keep one of the two" + (", with a list of the values to try" if in_lists else "")
                raise bad_input(path, f"{key.value} is set twice", remedy, key.start_mark.line + 1)
            seen.add(key.value)
            _refuse_slips(value, path, in_lists or key.value in NUMBER_LISTS, (*above, node))
    elif isinstance(node, yaml.SequenceNode):
        if in_lists and (broken := _broken_number(node.value)):
            remedy = "Write numbers without thousands separators and with a decimal point, as in [250000, 1.5]"
            cause = f"{broken} would be read as two values"
            raise bad_input(path, cause, remedy, node.start_mark.line + 1)
        for item in node.value:
            _refuse_slips(item, path, in_lists, (*above, node))


def _broken_number(items: Sequence[yaml.Node]) -> str:
    """Such as 250,000 or 1,5 in a list: a bare comma between digits, where others have a space or a zero follows."""
    pairs = list(pairwise(items))
    touching = [(left, right) for left, right in pairs if right.start_mark.index - left.end_mark.index == 1]
    for left, right in touching:
        joined = f"{left.value},{right.value}"
        if re.fullmatch(r"\d+,0\d+" if len(touching) == len(pairs) else r"\d+,\d+", joined):
            return joined
    return ""


def load_config(given: Mapping[str, Any], files: Sequence[Path]) -> Config:
    """From what Snakemake has merged of its config files and --config. With no file, the quick study's is the base."""
    if files:
        values = {"name": re.sub(r"[^\w .+-]", "_", Path(files[-1]).stem), **given}
    else:
        files = [HOME / "config" / "config.yaml"]
        values = read_config_file(files[0])
        if given.get("networks"):
            values.pop("problems", None)
        values |= given
    try:
        config = Config.model_validate({str(key): value for key, value in values.items()})
    except ValidationError as error:
        raise _worded(error, [Path(file) for file in files], values) from None
    if "methods" not in given and any(entry.lists for entry in config.networks):
        return config.model_copy(update={"methods": ["hybrid"]})  # Its cases are compared, and not the methods.
    return config


def resolved_text(config: Config, solvers: Sequence[str], threads: int) -> str:
    """With every default and every choice spelled out, so that it runs the same study again."""
    values = config.model_dump(mode="json") | {"solver": list(dict.fromkeys(solvers)), "threads": threads}
    values["networks"] = [entry.model_dump(mode="json", exclude_defaults=True) for entry in config.networks]
    heading = "# The config as resolved. Its paths start from the study's directory.\n"
    return heading + yaml.safe_dump(values, sort_keys=False, default_flow_style=None, allow_unicode=True)


def _worded(error: ValidationError, files: Sequence[Path], values: Mapping[str, Any]) -> InputError:
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    location = fault["loc"]
    message = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if not location:
        return InputError(f"{files[-1]}: {message}.")
    key = str(location[0])
    source = next((file for file in files[::-1] if read_config_file(file).get(key, ...) == values.get(key)), None)
    lines = read_text(source).split("\n") if source else []
    named = str(location[-1]) if fault["type"] == "extra_forbidden" else key
    if key == "networks" and fault["type"] != "missing" and len(location) > 2:
        named = str(location[2])
    is_its_line = re.compile(rf"(?<![\w#] ){re.escape(named)}\W?:").search
    line = next((number for number, text in enumerate(lines, 1) if is_its_line(text)), None)
    if fault["type"] == "extra_forbidden":
        known = (Config if len(location) == 1 else OwnNetwork).model_fields
        cause = f"there is no key {shown(named)}"
        remedy = f"{suggestion(named, known)}docs/config.md lists the keys"
        if "." in named and len(location) > 1:
            remedy = f"To give a column a value, write `set: {{{named}: VALUE}}`"
        elif len(location) == 1 and named in OwnNetwork.model_fields:
            remedy = "It belongs in an entry of `networks`, in line with its `path`"
    elif fault["type"] == "missing":
        cause = f"an entry of {key} has no {location[-1]}"
        remedy = "Add it"
    elif fault["input"] is None:
        cause = f"{named} has an empty value"
        remedy = "Write the value, or take it out"
    elif fault["type"] == "int_parsing" and key == "problems":
        cause = f"problems cannot be {shown(fault['input'])}"
        remedy = "Give the numbers of problems, as in [1, 2], or the word all"
    elif fault["type"] == "string_pattern_mismatch":
        cause = f"{named} cannot be {shown(fault['input'])}"
        remedy = "It names a folder; use letters, digits and spaces"
    elif fault["type"] == "too_short" and named != key:
        cause = f"{named} has an empty list"
        remedy = "Give it one value or more"
    else:
        cause = f"{named} cannot be {shown(str(fault['input']))}"
        remedy = message[0].upper() + message[1:]
    return bad_input(source or "--config", cause, remedy, line)
