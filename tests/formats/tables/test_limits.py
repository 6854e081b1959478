"""What is too large is refused by counting, before its cells are worked through."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.sparse
from tables import noted, saved

import gdsearch
from gdsearch.formats.fields import LIMITS
from gdsearch.formats.tables import sheets

SIZE = 150
NAMES = [f"n{node}" for node in range(SIZE)]
CHAIN = pd.DataFrame({"source": NAMES[:-1], "target": NAMES[1:], "capacity": 1, "fixed_cost": 1})
TOO_MANY = "more than 1,000 demands"


@pytest.fixture(autouse=True)
def low_limit(monkeypatch):
    monkeypatch.setitem(LIMITS, "demand", 1000)
    monkeypatch.setattr(sheets, "MOST_NUMBERS_IN_A_MATRIX", 1500)


def matrix(n_filled_rows):
    return pd.DataFrame(np.where(np.arange(SIZE)[:, None] < n_filled_rows, np.full(SIZE, 2.5), 0.0), NAMES, NAMES)


def test_a_matrix_is_counted_before_it_is_read(tmp_path):
    """The fault at its end is never reached."""
    saved(tmp_path, links=CHAIN.to_csv(index=False), demands=matrix(20).to_csv() + '"never closed')
    with pytest.raises(gdsearch.InputError, match=rf"demands\.csv: the network has {TOO_MANY}"):
        gdsearch.read(tmp_path)
    saved(tmp_path, links=CHAIN.to_csv(index=False), demands=matrix(6).to_csv())
    assert len(noted(tmp_path)[0].demands) == 6 * (SIZE - 1)


def test_so_is_a_sheet(tmp_path):
    book = openpyxl.Workbook(write_only=True)
    for title, frame in (("links", CHAIN), ("demands", matrix(20).head(20).reset_index())):
        sheet = book.create_sheet(title)
        for row in (frame.columns, *frame.itertuples(index=False)):
            sheet.append(list(row))
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(gdsearch.InputError, match=f"sheet demands: the network has {TOO_MANY}"):
        gdsearch.read(tmp_path / "a.xlsx")


@pytest.mark.parametrize("form", [pd.DataFrame, np.array, scipy.sparse.csr_array])
def test_so_is_an_array(form):
    with pytest.raises(gdsearch.InputError, match=f"the demand matrix: the network has {TOO_MANY}"):
        gdsearch.read(CHAIN, form(matrix(20)))


def test_modules_are_counted_for_each_link_before_any_is_added(tmp_path):
    """The module of no capacity is never reached."""
    modules = "capacity,cost\n0,1\n" + "1,1\n" * (LIMITS["module"] // len(CHAIN))
    saved(tmp_path, links=CHAIN.to_csv(index=False), demands="from,to,amount\nn0,n1,1", modules=modules)
    with pytest.raises(gdsearch.InputError, match="more than 2,000,000 modules"):
        gdsearch.read(tmp_path)
