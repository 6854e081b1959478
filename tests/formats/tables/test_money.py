"""Money over time: present values, losses, and the cash flow of a design."""

import math

import pytest
from helpers import contents
from studies import planned
from tables import noted, optimum_of, saved
from towns import hamlet
from towns import saved as saved_layers

import gdsearch
from gdsearch.formats.options import options_of
from gdsearch.formats.stored.artifacts import load_network, save_network
from gdsearch.formats.tables.writer import write_tables
from gdsearch.network.problem.cash_flow import cash_flow

WORTH = sum(1.05**-year for year in range(1, 21))
YEARS = {"years": 20, "interest": 5}
PRICED = {**YEARS, "loss_price": 0.1}
TOWN = {
    "links": "source,target,length (km),cost_per_length (EUR/m),max_modules\nP,A,0.1,50,1\nA,B,1,50,1",
    "modules": "name,capacity (kW),cost_per_length (EUR/m),loss_per_length (W/m)\nsmall,20,10,5\nlarge,90,30,8",
    "sites": "node,fixed_cost (EUR),unit_cost (EUR/kW/a)\nP,1000,20",
    "demands": "id,target,amount (kW),revenue (EUR/month)\na,A,10,100\nb,B,10,450",
}
A_ALONE = {"investment": 1000 + 100 * 60, "running": 200, "losses": 5 * 100 * 8.76 * 0.1, "sales": 1200}


def solved(network, **options):
    result = gdsearch.solve(network, method="mip", solver="highs", **options)
    return result, cash_flow(network, result.solution)


def test_losses_change_whom_it_pays_to_connect(tmp_path):
    saved(tmp_path, **TOWN | {"demands": TOWN["demands"].replace("100", "200")})
    assert solved(noted(tmp_path, **YEARS)[0])[0].unserved == []
    result, money = solved(noted(tmp_path, **PRICED)[0])
    expected = A_ALONE | {"sales": 2400}
    surplus = expected["sales"] - expected["running"] - expected["losses"]
    assert result.unserved == ["b"] and {name: getattr(money, name) for name in expected} == pytest.approx(expected)
    assert money.net_present_value == pytest.approx(WORTH * surplus - 7000)
    assert result.objective == pytest.approx(WORTH * (2400 + 5400) - money.net_present_value)
    assert surplus * (1 - 1.05**-money.payback_years) / 0.05 == pytest.approx(7000)
    assert money.lost_kwh == pytest.approx(4380)


@pytest.mark.parametrize("rules", [{}, {"routing": "single"}, {"topology": "radial"}])
@pytest.mark.parametrize("method", ["mip", "hybrid"])
def test_losses_are_no_part_of_the_budget(rules, method, tmp_path):
    links = TOWN["links"] + "\nP,A,0.2,50,1"
    saved(tmp_path, **TOWN | {"links": links, "demands": "target,amount (kW)\nA,10"})
    network, _ = noted(tmp_path, **PRICED, **rules, budget=7000)
    result = gdsearch.solve(network, method=method, solver="highs", time_limit=20)
    assert result.objective == pytest.approx(7000 + WORTH * (200 + 438)) and gdsearch.check(network, result).passed
    assert not gdsearch.check(noted(tmp_path, **PRICED, **rules, budget=6999)[0], result).passed


@pytest.mark.parametrize(
    ("links", "demands", "flags", "optimum"),
    [
        ("fixed_cost (EUR/year)\nA,C,3", "amount\nA,C,6", {"years": 10, "interest": 0}, 30),
        ("fixed_cost (EUR p.a.)\nA,C,3", "amount\nA,C,6", YEARS, 3 * WORTH),
        ("fixed_cost (per year)\nA,C,3", "amount\nA,C,6", {"years": 20, "interest": "5 %"}, 3 * WORTH),
        ("annual fee\nA,C,3", "amount\nA,C,6", {**YEARS, "column": "links.fixed_cost=annual fee"}, 3 * WORTH),
        ("fixed_cost\nA,C,3 €/a", "amount\nA,C,6", YEARS, 3 * WORTH),
        ("fixed_cost (k€),unit_cost (€/t)\nA,C,3,2", "amount (t/day)\nA,C,6", YEARS, 3000 + 12 * 365 * WORTH),
        ("fixed_cost (€/year),unit_cost (€/t)\nA,C,3,2", "amount (t/day)\nA,C,6", {}, 3 + 12 * 365),
        ("fixed_cost (€),length,cost_per_length (€/km/month)\nA,C,3,2,1", "amount\nA,C,6", YEARS, 3 + 24 * WORTH),
    ],
)
def test_yearly_money_in_any_form(links, demands, flags, optimum, tmp_path):
    network, _ = noted(saved(tmp_path, links=f"from,to,{links}", demands=f"from,to,{demands}"), **flags)
    result, money = solved(network)
    assert result.objective == pytest.approx(optimum)
    if money:
        once = 3000 * ("k€" in links) + 3 * ("(€)" in links)
        assert (money.investment, money.present["running"]) == pytest.approx((once, optimum - once))
        assert money.payback_years == math.inf


def test_money_outlasts_convert_replace_and_storing(tmp_path):
    network, _ = noted(saved(tmp_path, **TOWN | {"demands": "target,amount (kW),revenue (EUR/a)\nA,10,2400"}), **PRICED)
    assert options_of(network).as_flags() == ["--loss-price 0.1", "--years 20", "--interest 5"]
    write_tables(network, tmp_path / "again", verify=True)
    save_network(tmp_path / "network.npz", network)
    result, money = solved(network)
    assert optimum_of(noted(tmp_path / "again", **PRICED)[0]) == pytest.approx(result.objective)
    for again in (load_network(tmp_path / "network.npz"), network.replace(links=network.tables["links"])):
        assert vars(cash_flow(again, result.solution)) == pytest.approx(vars(money))
    assert solved(network.replace(loss_price=0.2))[1].losses == pytest.approx(2 * money.losses)


def test_layers_have_limits_and_yearly_money():
    layers = hamlet()
    layers["buildings"] = layers["buildings"].assign(**{"revenue (EUR/a)": 500, "max_length (km)": 2, "max_links": 1})
    modules = [{"capacity": 9, "cost": 0, "loss_per_length": 1}]
    network, _ = noted(**layers, modules=modules, topology="radial", **PRICED)
    assert network.demands.max_length.tolist() == [2000, 2000] and (network.limits.max_links == 1).sum() == 2
    money = solved(network)[1]
    assert (money.investment, money.losses, money.sales) == pytest.approx((2 * 760, 760 * 0.876, 1000), rel=1e-5)


def test_thousands_outlast_convert_where_only_the_modules_have_prices(tmp_path):
    tables = {"links": "from,to,length (km)\nA,C,1", "modules": "capacity,cost (kEUR),loss_per_length\n9,5,10 W/m"}
    flags = {"years": 10, "interest": 0, "loss_price": 0.1}
    write_tables(noted(saved(tmp_path, **tables), **flags)[0], tmp_path / "again", verify=True)
    assert optimum_of(noted(tmp_path / "again", **flags)[0]) == pytest.approx(5 + 87.6)


@pytest.mark.parametrize("heading", ["sales_pa", "sales_eur_yr", "sales (EUR pa)"])
def test_a_heading_that_is_named_keeps_its_year(heading, tmp_path):
    saved(tmp_path, demands=f"from,to,amount,{heading}\nA,C,6,5")
    network, _ = noted(tmp_path, column=f"demands.revenue={heading}", years=10, interest=0)
    assert network.demands.revenue.tolist() == [50]


def test_a_revenue_whose_period_a_shapefile_cut_off_is_refused_under_years(tmp_path):
    layers = hamlet()
    layers["buildings"]["revenue (EUR/year)"] = 100
    with pytest.raises(gdsearch.InputError, match="is cut short"):
        noted(saved_layers(layers, tmp_path, "shp"), **YEARS)


def test_tables_whose_money_is_all_yearly_read_back(tmp_path):
    tables = {"links": "from,to,fixed_cost (€/a)\nA,C,3", "modules": "capacity,cost (€/month)\n9,1"}
    network, _ = noted(saved(tmp_path, **tables, demands="from,to,amount,revenue (€/a)\nA,C,6,99"))
    write_tables(network, tmp_path / "again", verify=True)
    assert contents(gdsearch.read(tmp_path / "again")) == contents(network) and optimum_of(network) == 15


@pytest.mark.parametrize(
    ("tables", "flags", "message"),
    [
        ({}, {}, "money for each year .* is paid once. Add --years N --interest PERCENT"),
        ({}, {"years": 20}, "go together. Add --interest"),
        ({}, {"interest": 5}, "go together. Add --years"),
        ({}, {"years": 20, "interest": 0.05}, "looks like a fraction.* Write 5 for 5 percent, or 0.05%"),
        ({}, {"years": 20, "interest": "five"}, "The interest is 'five'"),
        ({}, {"years": 0, "interest": 5}, "--years is 0"),
        ({}, {**YEARS, "loss_price": -1}, "--loss-price is -1"),
        ({"modules": "capacity,cost\n20,1"}, PRICED, "no module has a loss_per_length"),
        ({"modules": TOWN["modules"].removesuffix("8")}, PRICED, "line 3: loss_per_length is empty"),
        ({"modules": TOWN["modules"].replace("W/m", "K/m")}, PRICED, "no way to convert"),
        ({"links": "source,target\nP,A\nA,B", "modules": "capacity,cost,loss_per_length\n9,1,1"}, PRICED, "no length"),
        ({"sites": "node\nP", "demands": "target,amount\nA,1"}, {"loss_price": 0.1}, "losses cost money each year"),
        ({"modules": TOWN["modules"] + "\ninsulated,20,12,1"}, {**PRICED, "budget": 1e5}, "may cost more to buy"),
        (
            {"sites": "node,unit_cost\nP,2", "modules": None, "demands": "target,amount (MWh/a)\nA,1"},
            YEARS,
            "could be paid once for each MWh/a",
        ),
    ],
)
def test_what_cannot_be_priced_is_refused(tables, flags, message, tmp_path):
    with pytest.raises(gdsearch.InputError, match=message):
        noted(saved(tmp_path, **TOWN | tables), **flags)


@pytest.mark.parametrize("topology", ["any", "radial"])
@pytest.mark.parametrize(("budget", "metres", "trench"), [(2100, 110, 1000), (2099, 160, 0)])
def test_a_budget_chooses_the_way_that_loses_more(topology, budget, metres, trench, tmp_path):
    """Both ways begin with a bridge, and the cheaper to build is a chain."""
    links = "source,target,length,fixed_cost\nP,Q,10,0\nQ,A,100,1000\nQ,J,70,0\nJ,A,80,0"
    tables = {"links": links, "modules": TOWN["modules"], "demands": "source,target,amount\nP,A,10"}
    network, _ = noted(saved(tmp_path, **tables), **PRICED, budget=budget, topology=topology, set="links.max_modules=1")
    assert optimum_of(network) == pytest.approx(trench + metres * (10 + WORTH * 5 * 0.876))


def test_years_and_interest_may_be_lists_in_a_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = planned(f"networks:\n  - path: {saved(tmp_path, **TOWN)}\n    years: [10, 20]\n    interest: [0, 4.5]\n")
    assert len(set(study.solves)) == 4
