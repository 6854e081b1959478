"""The tables of a folder or a workbook, and those that --table names."""

from collections.abc import Collection, Sequence
from pathlib import Path
from shlex import quote

from gdsearch.errors import InputError, bad_input, notify, shown, suggestion
from gdsearch.formats.foreign import refuse_foreign
from gdsearch.formats.instructions import LAYERS, TABLES, locate
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.columns import kind_of
from gdsearch.formats.tables.csv_files import SUFFIXES, CsvFile
from gdsearch.formats.tables.grid import Grid, columns_of, listed
from gdsearch.formats.tables.picking import pick_grids
from gdsearch.formats.tables.sheets import Sheet, kind_called, load_grid
from gdsearch.formats.text import read_bytes
from gdsearch.network.problem.account import ReadAs

ZIP = b"PK\x03\x04"
UNREADABLE_TABLES = (".xls", ".ods", ".parquet")
OTHER_TABLES = (".xlsx", ".xlsm", *UNREADABLE_TABLES)
TERMS_OF_PLACES = {"supply", "demand", "max_links", "capacity", "fixed_cost", "unit_cost"}
BESIDE_MAPS = ("modules", "risks", "scenarios")

Picked = tuple[dict[str, Grid], list[ReadAs]]  # The grids by kind, and an account of what is not read.


def read_folder(folder: Path, options: ReadOptions) -> Picked:
    files = _files_in(folder)
    sheets = _csv_files(files, options)
    unread = [path for path in files if path.suffix.lower() not in SUFFIXES]
    given = _given(options, folder, sheets)
    grids, passed_over = pick_grids(folder, sheets, options, given, [path.name for path in unread])
    named = _named_files(options, folder)
    return grids, passed_over + [_other_file(path, options, grids) for path in unread if path.resolve() not in named]


def read_workbook(content: bytes, path: Path, options: ReadOptions) -> Picked:
    sheets = _worksheets(content, path)
    return pick_grids(path, sheets, options, _given(options, path, sheets))


def side_tables(folder: Path | None, options: ReadOptions) -> Picked:
    """The tables that may stand beside map layers. Files that are not CSV are left to the reader of maps."""
    sheets = _csv_files(_files_in(folder) if folder else [], options)
    if key := min(options.instructions.files.keys() - {*BESIDE_MAPS, *LAYERS}, default=""):
        raise InputError(f"--table {key} does not apply to a map. Beside layers stand {', '.join(BESIDE_MAPS)}.")
    given = _given(options, folder, sheets, BESIDE_MAPS)
    return pick_grids(folder or "the map", sheets, options, given, kinds=BESIDE_MAPS)


def named_grids(options: ReadOptions, source: Path | None) -> dict[str, Grid]:
    """Only those that --table names, for a graph or DataFrames."""
    return {key: load_grid(sheet, kind_of(key), options) for key, sheet in _given(options, source, []).items()}


def refuse_tables_beside(path: Path, options: ReadOptions) -> None:
    """For a graph file or a lone table of links. What lies beside a file may be another network's."""
    instructions = options.instructions
    settled = {*map(kind_of, instructions.files), *instructions.ignored}
    kinds = set(TABLES) - {"links", *(() if options.protects else ("risks",))}
    named = {path.resolve(), *_named_files(options, path)}
    for file in _files_in(path.parent):
        kind = _kind_by_name(file)
        is_table = Path(file.name.removesuffix(".gz")).suffix.lower() in (*SUFFIXES, *OTHER_TABLES)
        if not is_table or kind not in kinds - settled or file.resolve() in named:
            continue
        is_about_places = kind in ("nodes", "sites")  # Places alone are asked for where they are needed.
        if not is_about_places or _may_state_terms(file, kind, options):
            raise unclaimed_table(file, kind, path)


def unclaimed_table(file: Path, kind: str, beside: Path) -> InputError:
    remedy = f"If it does, add --table {quote(f'{kind}={file.name}')}; if not, add --ignore {kind}"
    return bad_input(file, f"it may hold the {kind} of {beside.name}", remedy)


def _may_state_terms(file: Path, kind: str, options: ReadOptions) -> bool:
    """Whether a table of nodes or sites may hold more than their places."""
    if file.suffix.lower() in UNREADABLE_TABLES:
        return True
    content = read_bytes(file)
    sheets = _worksheets(content, file) if content.startswith(ZIP) else [CsvFile(file, options.encoding)]
    return any(columns_of(sheet.head, kind) & TERMS_OF_PLACES for sheet in sheets)


def _named_files(options: ReadOptions, source: Path) -> set[Path]:
    return {found[0].resolve() for text in options.instructions.files.values() if (found := locate(text, source))}


def _kind_by_name(file: Path) -> str:
    return kind_called(file.name.partition(".")[0])


def _files_in(folder: Path) -> list[Path]:
    try:
        return [path for path in sorted(folder.iterdir()) if path.name[0] not in ".~" and not path.is_dir()]
    except OSError as error:
        raise bad_input(folder, f"it cannot be read ({error.strerror})", "Check its permissions") from None


def _csv_files(files: Sequence[Path], options: ReadOptions) -> list[Sheet]:
    return [CsvFile(path, options.encoding) for path in files if path.suffix.lower() in SUFFIXES]


def _worksheets(content: bytes, path: Path) -> Sequence[Sheet]:
    from gdsearch.formats.tables.workbook import worksheets  # openpyxl is slow to import.

    return worksheets(content, path)


def _other_file(path: Path, options: ReadOptions, found: Collection[str]) -> ReadAs:
    if path.name.casefold() in map(str.casefold, options.instructions.ignored):
        return ReadAs(path.name, "", "", "left out by --ignore")
    kind = _kind_by_name(path)
    could_be_table = path.suffix.lower() in OTHER_TABLES or (kind and path.suffix.lower() == ".gz")
    if could_be_table and path.stem != "design":
        flag = quote(f"{kind}={path.name}" if kind else f"ROLE={path.name}:SHEET")
        if kind and kind not in found and kind not in options.instructions.ignored:
            cause = f"it is called like the {kind} table, but in a folder only CSV files are read"
            raise bad_input(path, cause, f"Add --table {flag} to read it, or --ignore {quote(path.name)}")
        notify(f"{path} is not read, since in a folder only CSV files are. --table {flag} reads it.")
    return ReadAs(path.name, "", "", "it is no CSV file")


def _given(
    options: ReadOptions, source: Path | None, sheets: Sequence[Sheet], kinds: Collection[str] | None = None
) -> dict[str, Sheet]:
    files = options.instructions.files
    if kinds is None and (kind := min(files.keys() & LAYERS, default="")):
        raise InputError(f"--table {kind} names a map layer, but there are no streets. Add --table streets=FILE.")
    return {
        kind: _named(kind, text, source, sheets, options)
        for kind, text in files.items()
        if kind_of(kind) in (kinds or TABLES)
    }


def _named(kind: str, text: str, source: Path | None, sheets: Sequence[Sheet], options: ReadOptions) -> Sheet:
    if own := _called(text.removeprefix(":"), sheets):
        return own
    found = locate(text, source)
    if found is None:
        hint = suggestion(text, [sheet.label for sheet in sheets])
        raise InputError(
            f"--table {kind} names {shown(text)}, but there is no such file or sheet. "
            f"{hint}Give a path from the input's folder or from the working directory."
        )
    path, title = found
    is_source = source is not None and path.resolve() == source.resolve()
    if source is not None and path.resolve().parent == source.resolve() and (own := _called(path.name, sheets)):
        return own
    content = read_bytes(path)
    refuse_foreign(content, path)
    if not content.startswith(ZIP):
        if title:
            raise bad_input(path, f"it is no workbook, so it has no sheet {shown(title)}", "Name only the file")
        return CsvFile(path, options.encoding)
    within = sheets if is_source and sheets else _worksheets(content, path)
    by_name = [sheet for sheet in within if sheet.is_called(kind_of(kind))] or within
    only = by_name[0] if len(by_name) == 1 else None
    sheet = _called(title, within) if title else only
    if sheet is None:
        raise bad_input(
            path,
            f"it has no sheet {shown(title)}" if title else f"it is not clear which sheet is the {kind} table",
            f"Name one of {listed([own.label for own in within])}, as in --table {kind}=FILE:SHEET",
        )
    if not is_source:
        sheet.label = f"{path.name}:{sheet.label}"
    return sheet


def _called(name: str, sheets: Sequence[Sheet]) -> Sheet | None:
    exact = [sheet for sheet in sheets if sheet.label == name]
    near = [sheet for sheet in sheets if name.casefold() in (sheet.label.strip().casefold(), sheet.stem.casefold())]
    return next(iter(exact or (near if len(near) == 1 else [])), None)
