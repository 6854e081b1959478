"""The paper's Tables 1 to 7, with the plain solver in the place of its CPLEX."""

import pandas as pd

from gdsearch.study.tables.results import Results
from gdsearch.study.tables.typeset import Table

# For Tables 3 to 6: whether every pair of nodes is in demand, and whether every pair is a candidate link.
QUARTERS = {3: (True, True), 4: (True, False), 5: (False, False), 6: (False, True)}


def paper_tables(results: Results) -> list[Table]:
    sizes = results.sizes[results.sizes["capacity"].notna() & results.sizes["nodes"].notna()]
    pairs = sizes["nodes"] * (sizes["nodes"] - 1) / 2
    sizes = sizes.assign(all_demands=sizes["demands"] == pairs, all_links=sizes["links"] == pairs)
    gds, mip = _names(results)
    note = f"Times are seconds to the best design, sampling included. A difference is {gds} less {mip}."
    tables = [_characteristics(sizes), _fixings(results)]
    for number, (all_demands, all_links) in QUARTERS.items():
        chosen = sizes[(sizes["all_demands"] == all_demands) & (sizes["all_links"] == all_links)]
        title = f"{'Many' if all_demands else 'Few'} demands and {'many' if all_links else 'few'} candidate links"
        tables.append(Table(f"table{number}", f"Table {number}. {title}", _comparison(results, chosen), note))
    return [*tables, _averages(results, sizes)]


def _characteristics(sizes: pd.DataFrame) -> Table:
    def levels(column: str, names: dict[bool, str] | None = None) -> str:
        values = sorted(set(sizes[column]), reverse=bool(names))
        return " / ".join(names[value] if names else f"{value:g}" for value in values)

    rows = [
        ("Nodes", levels("nodes")),
        ("Links", levels("all_links", {True: "fully connected", False: "50% connected"})),
        ("Capacity", levels("capacity")),
        ("Demands", levels("all_demands", {True: "full", False: "50%"})),
    ]
    frame = pd.DataFrame(rows if len(sizes) else [], columns=["Parameter", "Settings"])
    return Table("table1", "Table 1. The test set", frame)


def _fixings(results: Results) -> Table:
    fixed, seconds = (results.values(results.gds, "variables_fixed"), results.values(results.gds, "preprocessing_s"))
    frame = pd.DataFrame(
        {
            "Binaries": results.sizes["links"],
            "Fixed": results.cells(results.gds, "variables_fixed"),
            "% fixed": 100 * fixed / results.sizes["links"],
            "Sampling s": seconds,
            "% of time to best": 100 * seconds / results.values(results.gds, "time_to_best_s"),
        }
    )
    frame.loc["Average"] = frame.assign(Binaries=None, Fixed=fixed).astype(float).mean()
    if results.gds not in results.labels:
        frame = frame.iloc[:0]
    title = f"Table 2. Variables fixed by {results.gds}, and sampling time"
    return Table("table2", title, frame.rename_axis("Problem").reset_index())


def _names(results: Results) -> tuple[str, str]:
    """Only the paper's own rule is called GDS."""
    mip = results.mip_beside(results.gds)
    return "GDS" if results.gds == "gds" else results.gds, "MIP" if mip == "mip" else mip


def _measures(results: Results, marked: bool) -> pd.DataFrame:
    gds = results.gds
    mip = results.mip_beside(results.gds)
    columns = {}
    gds_name, mip_name = _names(results)
    for name, measure in (("time", "time_to_best_s"), ("objective", "objective")):
        get = results.cells if marked else results.values
        columns[f"{mip_name} {name}"], columns[f"{gds_name} {name}"] = get(mip, measure), get(gds, measure)
        columns[f"{name.capitalize()} difference"] = results.values(gds, measure) - results.values(mip, measure)
    return pd.DataFrame(columns)


def _comparison(results: Results, sizes: pd.DataFrame) -> pd.DataFrame:
    frame = sizes[["nodes", "links", "capacity", "demands"]].rename(columns=str.capitalize)
    frame = frame.join(_measures(results, marked=True))
    if len(frame):
        frame.loc["Total"] = frame[["Time difference", "Objective difference"]].sum(min_count=1)
    return frame.rename_axis("Problem").reset_index()


def _averages(results: Results, sizes: pd.DataFrame) -> Table:
    groups = {f"{nodes:g} nodes": sizes["nodes"] == nodes for nodes in sorted(set(sizes["nodes"]))}
    groups |= {"Fully connected": sizes["all_links"], "50% connected": ~sizes["all_links"]}
    groups |= {f"Capacity {capacity:g}": sizes["capacity"] == capacity for capacity in sorted(set(sizes["capacity"]))}
    groups |= {"Full demands": sizes["all_demands"], "50% demands": ~sizes["all_demands"]}
    measures = _measures(results, marked=False)
    rows = []
    for name, chosen in groups.items():
        if chosen.any():
            both = measures.loc[sizes.index[chosen]].dropna()
            rows.append({"Setting": name, "Problems": f"{len(both)} of {chosen.sum()}", **both.mean()})
    frame = pd.DataFrame(rows, columns=["Setting", "Problems", *measures.columns])
    note = "Over the problems on which both methods have a design."
    return Table("table7", "Table 7. Averages by parameter", frame, note)
