"""Starts Snakemake on the study, in a way that also resumes one that was killed."""

import fcntl
import hashlib
import json
import os
import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NoReturn

from gdsearch.errors import InputError
from gdsearch.formats.atomic import require_writable, write_text
from gdsearch.study.guards import refuse_edited_clone
from gdsearch.study.locations import HOME, SNAKEFILE

PARALLELISM = ("--cores", "-c", "--jobs", "-j")


def launch(
    configfile: Path | None, directory: Path, arguments: Sequence[str], unfinished: bool, keep_results: bool
) -> NoReturn:
    """Becomes the Snakemake process. A config file or a profile that is not found here may be a shipped one."""
    directory = directory.resolve()
    arguments = _with_profiles_found(_separated(arguments))
    refuse_edited_clone(Path.cwd(), uses_its_rules=False, has_config=configfile is not None)
    require_writable(directory / ".snakemake")
    targets = ["unfinished"] if unfinished else []
    command = [sys.executable, "-m", "snakemake", *targets, "--snakefile", SNAKEFILE]
    if configfile:
        command += ["--configfile", str(_plain_copy(_find_config(configfile), directory))]
    if keep_results:
        arguments = _with_setting(arguments, "keep_results=True")
    if profile := os.environ.get("SNAKEMAKE_PROFILE"):
        os.environ["SNAKEMAKE_PROFILE"] = _find_profile(profile)
    elif "--profile" not in arguments:
        # The default scheduler solves a MIP whenever a core is free, which takes longer than a short job.
        command += ["--scheduler", "greedy"]
        if not any(argument.startswith(PARALLELISM) for argument in arguments):
            command += ["--cores", "all"]
    if not unfinished and not {"-n", "--dry-run"} & {*arguments}:
        _lock(directory)
    # Every file is written atomically, so one that exists is whole, whatever Snakemake last heard of its job.
    command += ["--directory", str(directory), "--nolock", "--ignore-incomplete", "--keep-going"]
    os.execv(sys.executable, [*command, *arguments])


def _separated(arguments: Sequence[str]) -> list[str]:
    """The options that matter here, each apart from its value."""
    separated = []
    for argument in arguments:
        option, equals, value = argument.partition("=")
        if equals and option in ("--profile", "--config"):
            separated += [option, value]
        elif argument.startswith("-C"):
            separated += ["--config", *filter(None, [argument[2:]])]
        else:
            separated.append(argument)
    return separated


def _with_setting(arguments: list[str], setting: str) -> list[str]:
    """Snakemake heeds only the last --config, and in it the last value of a key."""
    if "--config" not in arguments:
        return [*arguments, "--config", setting]
    at = len(arguments) - arguments[::-1].index("--config")
    while at < len(arguments) and not arguments[at].startswith("-"):
        at += 1
    return [*arguments[:at], setting, *arguments[at:]]


def _with_profiles_found(arguments: list[str]) -> list[str]:
    return [_find_profile(value) if before == "--profile" else value for before, value in pairwise(["", *arguments])]


def _find_profile(name: str) -> str:
    """The user's own, wherever Snakemake looks for one, comes before a shipped one."""
    from snakemake.cli import get_profile_dir  # Slow to import.

    if name and not get_profile_dir(name):
        for shipped in (HOME / name, HOME / "workflow" / "profiles" / name):
            if get_profile_dir(str(shipped)):
                return str(shipped)
    return name


def _find_config(path: Path) -> Path:
    for candidate in (path, HOME / path, HOME / "config" / path, HOME / "config" / f"{path}.yaml"):
        if candidate.is_file():
            return candidate.resolve()
    return path


def _plain_copy(path: Path, directory: Path) -> Path:
    """Snakemake reads only UTF-8, and answers a fault with a traceback. So it gets a checked copy, as JSON."""
    from gdsearch.study.plan.loading import load_config, read_config_file  # Slow to import.
    from gdsearch.study.plan.values import as_list

    values = read_config_file(path)
    values["name"] = load_config(values, [path]).name
    for key in {"rule", "methods"} & values.keys():
        values[key] = [_own_code_found(name, path.parent, directory) for name in as_list(values[key])]
    text = json.dumps(values, default=str)
    copy = directory / ".snakemake" / "configs" / hashlib.sha256(text.encode()).hexdigest()[:12] / f"{path.stem}.json"
    write_text(copy, text)
    return copy


def _own_code_found(name: str, beside: Path, directory: Path) -> str:
    """A file that is not in the study's directory may be beside the config."""
    file, _, function = name.rpartition(":")
    if file and not (directory / file).exists() and (beside / file).is_file():
        return f"{os.path.relpath(beside / file, directory)}:{function}"
    return name


def _lock(directory: Path) -> None:
    """Unlike Snakemake's own lock, this one ends with its process, however that ends."""
    descriptor = os.open(directory / ".snakemake" / "gdsearch.lock", os.O_CREAT | os.O_WRONLY, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"A study is running in {directory} already. Wait for it, or stop it first.") from None
    except OSError:
        return  # Some network file systems have no locks.
    os.set_inheritable(descriptor, True)
