"""Ways of running the workflow that would silently give other results than were meant, and are refused."""

from pathlib import Path
from typing import Any

from gdsearch.errors import InputError
from gdsearch.study.locations import HOME, PACKAGE
from gdsearch.study.plan.cache import PATTERNS

SHELL = "{params.command} {log:q}"  # Of every rule of ours.


def refuse_edited_clone(clone: Path, uses_its_rules: bool, has_config: bool) -> None:
    """After a plain `pip install`, the study runs the installed copy of these files and not the clone's."""
    if HOME.parent != PACKAGE or not (clone / "src" / "gdsearch" / "study").is_dir():
        return
    patterns = ["scripts/*.py", "config/problems.csv"]
    if not has_config:
        patterns.append("config/config.yaml")
    if not uses_its_rules:
        patterns += ["Snakefile", "workflow/rules/*.smk"]
    copies = {file: HOME / file.relative_to(clone) for pattern in patterns for file in clone.glob(pattern)}
    copies |= {file: PACKAGE.parent / file.relative_to(clone / "src") for file in clone.glob("src/gdsearch/**/*.py")}
    for file, copy in copies.items():
        if not copy.is_file() or copy.read_bytes() != file.read_bytes():
            raise InputError(
                f"{file} differs from the installed copy, which is the one that would run. Install the clone itself "
                f"with `pip install --editable {clone}`, or start the study from another folder."
            )


def refuse_foreign_rules(workflow: Any) -> None:
    """A name in the cache vouches for our code, so a rule that runs anything else must not write there."""
    for rule in workflow.rules:
        folders = {Path(str(output)).parent for output in rule.output}
        for stage, pattern in PATTERNS.items():
            made_for = getattr(rule.params.get("command"), "stage", None)
            if Path(pattern).parent in folders and (made_for, rule.shellcmd) != (stage, SHELL):
                raise InputError(
                    f"The rule {rule.name} would write its own results to {Path(pattern).parent}, where other studies "
                    "would take them for those of gdsearch. Name your code in the config, as in `rule: mine.py:choose` "
                    "(see docs/own-ideas.md), or give the module a `prefix`."
                )
