"""Fills the page templates. All text is escaped."""

from gdsearch.formats.spreadsheet import NO_LIMIT
from gdsearch.report.words import counted, number, quantity

MAX_ROWS = 2000


def render(template: str, **content: object) -> str:
    import jinja2  # Slow to import.

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("gdsearch.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["number"] = lambda value: value if isinstance(value, str) else number(value)
    environment.filters["counted"] = counted
    environment.filters["quantity"] = quantity
    environment.filters["fullness"] = lambda row: (
        "\u2013" if row["capacity"] == NO_LIMIT else f"{row['utilisation']:.0%}"
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.globals["max_rows"] = MAX_ROWS
    return environment.get_template(template).render(content)
