"""solution.json: a result in the user's own ids."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.errors import bad_input, shown
from gdsearch.formats.options import options_of
from gdsearch.formats.sndlib.solution import SndlibSolution
from gdsearch.formats.stored.artifacts import FORMAT_VERSION
from gdsearch.formats.stored.equipment import equipment_from, modules_field, open_sites_from, options_field
from gdsearch.formats.stored.feeds import feeds_field, routes_from_feeds
from gdsearch.formats.stored.fields import Finder, MismatchError, numeric
from gdsearch.formats.stored.from_sndlib import fields_of
from gdsearch.formats.stored.routings import backups_from, routes_from, unserved_from
from gdsearch.methods.problem import Problem, Solution, check_solution, maximizes
from gdsearch.methods.result import Result
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.solvers.model import LinearModel
from gdsearch.verdict import TOLERANCE, Verdict

__all__ = ["SNDLIB_FIELD", "Document", "MismatchError", "check_document", "solution_document", "solution_from"]

Document = dict[str, Any]
RESULT_FIELDS = (
    *("status", "objective", "lower_bound", "gap", "method", "solver", "total_s", "time_to_best_s"),
    *("preprocessing_s", "variables_fixed", "fixings_released", "interrupted", "notes", "incumbents", "bounds"),
)
SNDLIB_FIELD = "sndlib"  # The only one of a document that was read from a solution.txt.
NETWORK_FORM = (
    "open_links: [id] and routes: [{demand, links, flow}] or feeds: {node: link}, "
    "and may have modules: {id: [{capacity, count}]}, "
    "backup_routes like routes, failures: [{links, routes}], open_sites: [id], unserved: [id], "
    "and a site and a scenario in a route"
)


def solution_document(result: Result) -> Document:
    document = {"format_version": FORMAT_VERSION, **{field: getattr(result, field) for field in RESULT_FIELDS}}
    document["notes"] = list(dict.fromkeys((*result.problem.origin.notes, *result.notes)))
    if result.fixed:
        document["fixed"] = result.fixed
    if maximizes(result.problem):
        document["upper_bound"] = result.bound
    if not isinstance(result.problem, Network):
        return document | {"values": result.values}
    design = result.solution
    feeds = feeds_field(result.problem, design) if isinstance(design, Design) else None
    return document | {
        "profit": result.profit,
        "variant": result.variant,
        "flags": options_of(result.problem).as_flags(),
        "split_bound": result.split_bound,
        "existing_cost": result.existing_cost,
        "open_links": result.open_links,
        "open_sites": result.open_sites,
        "unserved": result.unserved,
        "options": options_field(result.problem, design.equipment) if isinstance(design, Design) else {},
        "modules": modules_field(result.modules),
        **({"routes": result.routes} if feeds is None else {"feeds": feeds}),
        "backup_routes": result.backup_routes,
        "failures": result.failures,
    }


def solution_from(problem: Problem, document: Mapping[str, Any], where: object) -> Solution:
    if document.get("status") in ("infeasible", "no_solution"):
        raise MismatchError(f"{where} holds no solution: its status is {document['status']}")
    try:
        return _design(problem, document) if isinstance(problem, Network) else _values(problem, document)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        form = NETWORK_FORM if isinstance(problem, Network) else "values: {variable: number}"
        cause = f"the field {error} is missing" if isinstance(error, KeyError) else "a field has the wrong type"
        raise bad_input(where, cause, f"A solution of this problem has {form}") from None


def check_document(problem: Problem, document: Mapping[str, Any], where: object) -> Verdict:
    """The independent check of the solution, and of what the file claims about it."""
    try:
        verdict = check_solution(problem, solution_from(problem, document, where))
    except MismatchError as error:
        return Verdict(math.nan, (str(error),))
    faults = list(verdict.faults)
    actual = verdict.objective
    sums = {"objective": actual} | ({"existing_cost": problem.existing_cost} if isinstance(problem, Network) else {})
    for field, true in sums.items():
        claimed = document.get(field)
        slack = TOLERANCE * abs(true)
        if claimed is not None and not true - slack <= _number(claimed) <= true + slack:
            faults.append(f"the {field} is given as {shown(str(claimed))} but is {true:.10g}")
    side, sign = ("upper", -1) if maximizes(problem) else ("lower", 1)
    bound = _number(document.get(f"{side}_bound"))
    if verdict.passed and sign * bound > sign * actual + TOLERANCE * abs(actual):
        beyond = "above the solution's own cost" if sign > 0 else "below the solution's own objective"
        faults.append(f"the {side} bound {bound:.10g} is {beyond}")
    return Verdict(actual, tuple(faults))


def _number(value: object) -> float:
    """NaN for what is none. As in the other fields, a number may stand in quotes."""
    try:
        return numeric(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _design(network: Network, document: Mapping[str, Any]) -> Design:
    if isinstance(given := document.get(SNDLIB_FIELD), SndlibSolution):
        document = fields_of(network, given)
    has_feeds = document.get("feeds") is not None
    if has_feeds and document.get("routes"):
        raise MismatchError("it has both routes and feeds, of which one would go unchecked")
    routes, flow = routes_from_feeds(network, document) if has_feeds else routes_from(network, document["routes"])
    nothing = network.prices.cheapest(np.zeros(len(network.links)))
    routed = Design(nothing, routes, flow, backups_from(network, document, routes))
    equipment = equipment_from(network, document, routed)
    open_sites = open_sites_from(network, document, routed)
    return Design(equipment, routes, flow, routed.backups, open_sites, unserved_from(network, document, routes))


def _values(model: LinearModel, document: Mapping[str, Any]) -> Floats:
    """A variable that is left out is zero."""
    if isinstance(document.get(SNDLIB_FIELD), SndlibSolution):
        raise MismatchError("it is the solution of an SNDlib network, but the problem is a model")
    column = Finder("variable", model.column_names)
    values = np.zeros(model.n_columns)
    for name, value in document["values"].items():
        values[column(name)] = float(value)
    return values
