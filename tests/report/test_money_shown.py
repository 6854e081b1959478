"""Money over time in the summary, the tables, the workbook and the page."""

import openpyxl
import pandas as pd
import pytest
from outputs import rows, text_of

import gdsearch
from gdsearch.formats.stored.solution import solution_from
from gdsearch.methods.result import Point, Result
from gdsearch.report.summary import summary

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")
FACTOR = sum(1.05**-year for year in range(1, 21))
LOSSES = 10 * 100 * 8.76 * 0.05  # A year: 10 W a metre on 100 m, at 0.05 a kWh.


def heat_main(sales):
    """It costs 30,000 to build and 1,000 a year to run."""
    pipes = {"name": ["DN40"], "capacity (kW)": 200, "cost_per_length (EUR/m)": 150, "loss_per_length": 10}
    network = gdsearch.read(
        pd.DataFrame({"id": ["a"], "source": "P", "target": "H", "length (m)": 100, "fixed_cost (EUR)": 5000}),
        pd.DataFrame({"id": ["house"], "target": "H", "amount (kW)": 50, "revenue (EUR/year)": sales}),
        sites=pd.DataFrame({"id": ["P"], "node": "P", "fixed_cost (EUR)": 10_000, "unit_cost (EUR/kW/year)": 20}),
        modules=pd.DataFrame(pipes),
        years=20,
        interest=5,
        loss_price=0.05,
    )
    route = {"demand": "house", "site": "P", "flow": 50, "links": ["a"]}
    design = solution_from(network, {"open_links": ["a"], "routes": [route]}, "")
    best = (Point(0.0, design.cost(network)),)
    return Result(network, "given", "none", design, best, best)


def test_the_money_is_split_a_year_and_at_present_value(tmp_path):
    gdsearch.write(result := heat_main(5000), tmp_path)
    a_year = {"investment": 30_000 / FACTOR, "running costs": 1000, "losses": LOSSES, "sales": 5000}
    net = (5000 - 1000 - LOSSES) * FACTOR - 30_000
    _, *lines, payback = openpyxl.load_workbook(tmp_path / "design.xlsx")["money"].values
    assert {line[0]: line[1] for line in lines} == pytest.approx(a_year | {"net present value": net / FACTOR})
    assert [line[2] for line in lines] == pytest.approx([*(FACTOR * value for value in a_year.values()), net])
    assert (1 - 1.05 ** -payback[3]) / 0.05 * (4000 - LOSSES) == pytest.approx(30_000)

    facts = dict(summary(result))
    assert facts["Losses"] == f"438.00 EUR a year, {LOSSES * FACTOR:,.2f} at present value, for 8,760 kWh a year"
    assert facts["Net value"].startswith(f"{net:,.2f} EUR") and facts["Pays back"] == "after 11.2 years"
    assert facts["Upper bound"].startswith(f"a net present value of {net:,.2f} EUR at most")
    assert f"30,000.00 to build + {1000 * FACTOR:,.2f} to run the plant + {LOSSES * FACTOR:,.2f} of" in facts["Cost"]
    assert f"sales 5,000.00 {5000 * FACTOR:,.2f}" in text_of(tmp_path) and "In all 30,000.00" in text_of(tmp_path)
    assert rows(tmp_path / "design_modules.csv", "cost") == [("15000",)]
    ((building, losses),) = rows(tmp_path / "design_links.csv", "fixed_cost", "loss_cost")
    assert (float(building), float(losses)) == pytest.approx((20_000, LOSSES * FACTOR))


def test_sales_below_the_interest_never_pay_back(tmp_path):
    gdsearch.write(result := heat_main(2500), tmp_path)
    assert dict(summary(result))["Pays back"] == "never" and "is never paid back" in text_of(tmp_path)
    assert rows(tmp_path / "design_money.csv", "item", "years")[-1] == ("never pays back", "")


def test_a_design_that_serves_nobody_has_no_profit_and_no_payback(tmp_path):
    result = gdsearch.solve(heat_main(1234.567).problem, method="mip")
    gdsearch.write(result, tmp_path)
    assert (result.unserved, result.profit, result.profit_bound, result.profit_gap) == (["house"], 0, 0, None)
    assert rows(tmp_path / "design_money.csv", "item", "present_value")[-1] == ("net present value", "0")
    assert "net present value 0" in text_of(tmp_path) and "paid back" not in text_of(tmp_path)
