"""Reading the manual's pages, and following their commands."""

import re
import shlex

from helpers import ROOT, command


def page(name):
    return (ROOT / "docs" / name).read_text()


def table_under(heading, text):
    """The cells of each row of the table whose first column has this heading."""
    lines = re.search(rf"^\| {re.escape(heading)} \|.*\n.*\n((?:\|.*\n)+)", text, re.MULTILINE)[1].splitlines()
    return [[cell.strip(" `") for cell in line.strip("|").split("|")] for line in lines]


def number(text):
    return float(re.search(r"[\d,.]+", text)[0].replace(",", ""))


def with_examples(folder):
    """The folder, in which the manual's paths now lead to the examples."""
    (folder / "instances").mkdir()
    (folder / "instances/examples").symlink_to(ROOT / "instances/examples")
    return folder


def follow(line, folder, turns=1):
    """A search by hybrid is cut to so many turns, which give the same design however slow the machine is."""
    program, *arguments = shlex.split(line, comments=True)
    assert program.endswith("gdsearch")
    if arguments[0] == "solve" and "--method" not in arguments:
        arguments += ["--iterations", turns]
    assert command(*arguments, cwd=folder)
