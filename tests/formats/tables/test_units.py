import pytest
from tables import noted, saved

import gdsearch


def read(folder, capacity="capacity", amount="amount", fixed="fixed_cost", unit="unit_cost", existing="existing"):
    links = f'from,to,"{capacity}","{fixed}","{unit}","{existing}"\nA,C,1.1,3,2,4'
    network, notes = noted(saved(folder, links=links, demands=f'from,to,"{amount}"\nA,C,6'))
    assert network.demands.amount[0] == 6
    built = network.greatest_capacity[0] - network.links.existing_capacity[0]
    return [built, network.links.existing_capacity[0], network.prices.setup_cost[0], network.links.unit_cost[0]], notes


@pytest.mark.parametrize(
    ("capacity", "amount", "factor"),
    [
        ("capacity (Gbit/s)", "amount [Mb/s]", 1000),
        ("CAPACITY_GBPS", "Traffic in Tbps", 0.001),
        ("capacity (MB/s)", "amount (megabits per second)", 8),
        ("capacity (Gbps, each way)", "amount (peak Mbps)", 1000),
        ("capacity (tonnes)", "amount (kg)", 1000),
        ("capacity (Mt/a)", "amount (kt per year)", 1000),
        ("capacity (t/h)", "amount_t_per_day", 24),
        ("capacity (GW)", "amount\uff08MW\uff09", 1000),
        ("capacity (m³)", "amount (litres)", 1000),
        ("capacity (1,000 pallets/day)", "amount (pallet/week)", 7000),
    ],
)
def test_capacities_come_to_the_unit_of_the_amounts(capacity, amount, factor, tmp_path):
    numbers, (note,) = read(tmp_path, capacity, amount)
    assert numbers == pytest.approx([1.1 * factor, 4 * factor, 3, 2]) and f"by {factor}" in note


@pytest.mark.parametrize(
    ("headings", "expected"),
    [
        ({"capacity": "capacity (Gbps)", "existing": "existing (Mbps)"}, [1.1, 0.004, 3, 2]),
        ({"fixed": "fixed_cost (k€)", "unit": "unit_cost (EUR)"}, [1.1, 4, 3000, 2]),
        ({"fixed": "fixed_cost ($m)", "unit": "unit_cost ($'000/unit)"}, [1.1, 4, 3000, 2]),
        ({"amount": "amount (Mbps)", "unit": "unit_cost (€/Gbit/s)"}, [1.1, 4, 3, 0.002]),
        ({"amount": "amount (t/year)", "unit": "unit_cost (per kg)"}, [1.1, 4, 3, 2000]),
        ({"amount": "amount (Gbps)", "fixed": "fixed (€/year)", "unit": "unit_cost (€/Gbps/month)"}, [1.1, 4, 3, 24]),
    ],
)
def test_other_columns_are_converted_too(headings, expected, tmp_path):
    numbers, (note,) = read(tmp_path, **headings)
    assert numbers == pytest.approx(expected) and "converted" in note


@pytest.mark.parametrize(
    "headings",
    [
        {"capacity": "capacity (Gbps)", "amount": "amount (t)"},
        {"capacity": "capacity (lorries)", "amount": "amount (pallets)"},
        {"capacity": "capacity (t/day)", "amount": "amount (t)"},
        {"capacity": "capacity_kva", "amount": "amount_kw"},
        {"amount": "amount (kW)", "unit": "unit_cost (EUR/MWh)"},
    ],
)
def test_units_that_cannot_be_converted_are_refused(headings, tmp_path):
    with pytest.raises(gdsearch.InputError, match="no way to convert"):
        read(tmp_path, **headings)


@pytest.mark.parametrize(
    "headings",
    [
        {"capacity": "capacity (Gbps)"},
        {"capacity": "capacity (Gbps)", "amount": "amount (Gbit/s)", "unit": "unit_cost ($ per Gbps)"},
        {"capacity": "capacity (kWth)", "amount": "amount (kW thermal, winter)"},
        {"fixed": "fixed_cost (EUR excl. VAT)", "unit": "unit_cost (net)"},
        {"capacity": "capacity (max)", "amount": "amount (2027 forecast)"},
        {"amount": "amount (t/year)", "fixed": "fixed_cost (EUR/year)", "unit": "unit_cost (€/t)"},
    ],
)
def test_units_that_agree_need_no_note(headings, tmp_path):
    assert read(tmp_path, **headings) == (pytest.approx([1.1, 4, 3, 2]), [])


@pytest.mark.parametrize("demands", ["Traffic (Mbps)\n,C\nA,6", "Mbit/s,C\nA,6", "from,to,amount\n,,Mbps\nA,C,6"])
def test_a_unit_may_stand_in_a_title_a_corner_or_a_row_of_its_own(demands, tmp_path):
    network, _ = noted(saved(tmp_path, links="from,to,capacity (Gbps),fixed_cost\nA,C,1.1,3", demands=demands))
    assert network.greatest_capacity.tolist() == [1100]
