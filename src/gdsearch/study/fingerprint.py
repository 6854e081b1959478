"""A digest of the code that a script runs, since Snakemake does not look into imports."""

import ast
import hashlib
from functools import cache
from pathlib import Path

from gdsearch.study.locations import HOME, PACKAGE

# These cannot change a result.
IGNORED = ("gdsearch.errors", "gdsearch.study.fingerprint", "gdsearch.study.locations")
OPTIONAL_SOLVERS = ("cplex", "scip")


@cache
def fingerprint(script: Path, solver: str | None) -> str:
    """Covers every module that it imports, however indirectly, but no comment, docstring or unused back end."""
    seen = {*IGNORED, *(f"gdsearch.solvers.{other}" for other in OPTIONAL_SOLVERS if other != solver)}
    digests = []
    waiting = [script]
    while waiting:
        digest, imported = _module(waiting.pop())
        digests.append(digest)
        for name in imported - seen:
            module = PACKAGE.parent.joinpath(*name.split("."))
            waiting += [file for file in (module.with_suffix(".py"), module / "__init__.py") if file.is_file()]
        seen |= imported
    return hashlib.sha256("".join(sorted(digests)).encode()).hexdigest()[:16]


@cache
def source_digest() -> str:
    """Of all the source as it stands. While this stays, no fingerprint changes, and it is far quicker to work out."""
    files = [*sorted(PACKAGE.rglob("*.py")), *sorted(HOME.glob("scripts/*.py"))]
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in files if file.is_file())).hexdigest()[:16]


@cache
def _module(path: Path) -> tuple[str, set[str]]:
    tree = ast.parse(path.read_bytes())
    imported = set[str]()
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            imported |= {str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Import):
            imported |= {alias.name for alias in node.names}
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node) is not None:
            node.body = node.body[1:] or [ast.Pass()]
    # Python versions differ in the quotes that they choose.
    code = ast.unparse(tree).replace('"', "'")
    return hashlib.sha256(code.encode()).hexdigest(), {name for name in imported if name.startswith("gdsearch.")}
