"""The columns of each table, and the headings that stand for them."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from gdsearch.formats.instructions import Said
from gdsearch.formats.tables.units import is_unit, parse_price, split_rate

SOURCE = (
    "from origin src start tail fromnode sourcenode originnode nodea a orig"
    " | aend enda anode sitea asite fromsite startnode fromid sourceid fromnodeid node1"
)
TARGET = (
    "to destination dest dst end head sink tonode targetnode destinationnode nodeb b"
    " | nodez zend endz znode sitez zsite bend endb bnode siteb bsite tosite endnode toid targetid tonodeid node2 | z"
)
UNIT_COST = "costperunit variablecost routingcost flowcost varcost"
FIXED_COST = "fixed fixedcharge buildcost buildingcost setupcost constructioncost installationcost capex"
CAPITAL_COST = "capitalcost investment investmentcost"
EXISTING = "existing installedcapacity preinstalledcapacity currentcapacity"
LINK = "link linkid edge edgeid arc arcid"
LINKS = f"{LINK} links linkids | linkname linknames edges"
PER_LENGTH = "priceperlength costperdistance costperunitlength"
ACTIVE = "isactive enabled inservice available include included inactive disabled exclude excluded | status"
UNIT = {"unit": "units uom | capacityunit amountunit demandunit", "currency": "costunit priceunit"}
SIZES = {
    "diameter": "innerdiameter insidediameter internaldiameter bore",
    "roughness": "hazenwilliams hazenwilliamsc",
    "current": "ratedcurrent currentrating maxcurrent ampacity maxi",
    "resistance": "r",
    "reactance": "",
}
NEGATIONS = ("inactive", "disabled", "exclude", "excluded", "bidirectional", "twoway", "undirected")
ENDS = ("source", "target")
DEGREES = {"lon": ("lon", "long", "lng", "longitude"), "lat": ("lat", "latitude")}

BRACKETS = re.compile(r"[(\[\uff08]((?:[^()\[\]\uff08\uff09]|\([^()]*\))*)[)\]\uff09]")
PRICE_OF_BUILDING = re.compile(
    r"((?P<of_flow>unit|variable|flow|routing|transport)|fixed|build(ing)?|construction|installation|capital|civil"
    r"|trench(ing)?|dig(ging)?|duct|cable|fib(re|er)|pipe)?[\s_-]*(costs?|price|capex|rate)",
    re.IGNORECASE,
)
TRADE_UNIT = re.compile(r"[mc]m|in(ch(es)?)?|a|m?(ohms?|ω)(/|[\s_]per[\s_])k?m|%|percent|pct", re.IGNORECASE)
AMPERES = re.compile(r"^ampacity$|(rating|current|i_?max)[\s_]a$", re.IGNORECASE)  # A lone A may be anything.
LONGEST_HEADING = 200
MOST_COLUMNS = 1000


@dataclass(frozen=True)
class Schema:
    """Each column with its other names. Those after a bar count only if no earlier one is there."""

    required: Mapping[str, str]
    optional: Mapping[str, str]
    # Headings that are too vague to tell what a table is, but fill a gap in one that is known to be of this kind.
    stand_ins: Mapping[str, str] = field(default_factory=dict)

    @property
    def roles(self) -> list[str]:
        return [*self.required, *self.optional]

    def role_of(self, word: str) -> str:
        """The column that a squeezed heading stands for; empty if none."""
        return self.ranks[word][0] if word in self.ranks else ""

    @cached_property
    def ranks(self) -> dict[str, tuple[str, int]]:
        """For each squeezed heading, its column and how far down that column's names it comes."""
        return {
            heading: (name, rank)
            for name, others in {**self.required, **self.optional}.items()
            for rank, headings in enumerate([plain(name), *others.split("|")])
            for heading in headings.split()
        }


COLUMNS = {
    "links": Schema(
        {"source": SOURCE, "target": TARGET},
        {
            "capacity": "cap maxflow | bandwidth maxcapacity linkcapacity",
            "fixed_cost": f"{FIXED_COST} | cost | trenchcost | {CAPITAL_COST} trenchingcost diggingcost | price",
            "id": LINK,
            "unit_cost": UNIT_COST,
            "existing_capacity": EXISTING,
            "length": "linklength | distance | km",
            "cost_per_length": f"{PER_LENGTH} fixedcostperlength",
            "unit_cost_per_length": "",
            "max_modules": "maximummodules modulelimit",
            "drop_per_length": "",
            **SIZES,
            "required": "",
            "directed": "isdirected oneway unidirectional | bidirectional twoway undirected | direction",
            "active": ACTIVE,
            "risks": "",
            **UNIT,
            "length_unit": "distanceunit",
            "geometry": "wkt",
            "feature": "",
            "service_line": "",
        },
    ),
    "demands": Schema(
        {"source": SOURCE, "target": TARGET, "amount": "demand volume quantity traffic flow value qty"},
        {
            "id": "demandid commodity commodityid",
            "max_hops": "hops hoplimit maxpathlength maximumhops",
            "max_length": "maximumlength maxdistance",
            "max_drop": "maximumdrop",
            "min_pressure": "minimumpressure requiredpressure",
            "unit_cost": UNIT_COST,
            "routing_unit": "",
            "protected": "",
            "revenue": "",
            "scenario": "scenarioid scenarioname scenarios",
            "active": ACTIVE,
            **UNIT,
        },
        {"amount": "bandwidth bitrate load", "target": "node customer consumer building"},
    ),
    "nodes": Schema(
        {"id": "node nodeid name site"},
        {
            "x": "lon long lng longitude easting",
            "y": "lat latitude northing",
            "supply": "netsupply",
            "demand": "netdemand",
            "max_links": "maximumlinks maxdegree",
            "elevation": "elev altitude groundlevel",
            "unit": UNIT["unit"],
            "length_unit": "",
        },
    ),
    "sites": Schema(
        {"node": "nodeid location"},
        {
            "id": "siteid site | name plant depot facility warehouse",
            "group": "sitegroup",
            "capacity": "cap maxcapacity | supply",
            "fixed_cost": f"{FIXED_COST} openingcost | {CAPITAL_COST} | cost",
            "unit_cost": f"{UNIT_COST} productioncost marginalcost",
            "head": "totalhead waterlevel",
            "active": ACTIVE,
            **UNIT,
        },
    ),
    "scenarios": Schema(
        {"scenario": "scenarioid scenarioname | name id"},
        {"weight": "probability prob | share hours", "active": ACTIVE},
    ),
    "paths": Schema(
        {"demand": "demandid commodity", "links": "path route linkids edges arcs"},
        {"cost": "unitcost pathcost", "active": ACTIVE},
    ),
    "modules": Schema(
        {"capacity": "cap modulecapacity | size bandwidth"},
        {
            "link": LINKS,
            "source": SOURCE,
            "target": TARGET,
            "name": "module modulename | type | id moduleid",
            "cost": f"price modulecost fixedcost | capex {CAPITAL_COST}",
            "cost_per_length": PER_LENGTH,
            "loss_per_length": "lossesperlength heatlossperlength",
            "drop_per_length": "",
            **SIZES,
            "reactance": "x",
            "active": ACTIVE,
            **UNIT,
        },
    ),
    "risks": Schema(
        {"risk": "riskid srlg srlgid riskgroup | risks srlgs riskname | duct group | name id", "link": LINKS},
        {"source": SOURCE, "target": TARGET, "active": ACTIVE},
        {"link": "link1 linkid1", "risk": "risk1 srlg1"},
    ),
}
# A building or a source also has the price of its service line, and the terms of its node.
LAYER_ROLES = dict.fromkeys(("demands", "sites"), ("cost_per_length", "max_links", "elevation"))
NOT_IN_LAYERS = (*ENDS, "node", "length", "length_unit", "geometry", "feature", "service_line")

FLOWS = ("capacity", "existing_capacity", "amount", "routing_unit", "supply", "demand")
PRICES = ("fixed_cost", "unit_cost", "cost", "cost_per_length", "unit_cost_per_length", "revenue")
TREE_LIMITS = ("max_length", "max_drop", "max_links", "drop_per_length")
MEDIA_COLUMNS = (*SIZES, "head", "elevation", "min_pressure")
NEED_LENGTHS = ("cost_per_length", "unit_cost_per_length", "loss_per_length", "max_length", "max_drop")
OTHER_NUMBERS = ("loss_per_length", "max_hops", "max_modules", "length", "x", "y", "weight")
NUMERIC = FLOWS + PRICES + TREE_LIMITS + MEDIA_COLUMNS + OTHER_NUMBERS
SWITCHES = ("required", "protected", "directed", "active", "service_line")


@dataclass(frozen=True)
class Heading:
    at: int
    text: str  # As typed.
    word: str  # Squeezed, without its unit.
    unit: str = ""
    said: bool = False  # Whether the user has said what the column is, or that it is to be ignored.
    remark: str = ""  # How it is converted, or why it is unused.


def kind_of(key: str) -> str:
    """A table's key is its kind, or for the demands of one scenario as in demands.winter."""
    return key.partition(".")[0]


def demand_keys(keys: Iterable[str]) -> list[str]:
    return [key for key in keys if kind_of(key) == "demands"]


def is_numeric(kind: str, role: str) -> bool:
    return role in NUMERIC and (kind, role) != ("paths", "demand")


def plain(text: str) -> str:
    """Without case, spacing, or a unit in brackets."""
    return re.sub(r"[\W_]", "", BRACKETS.sub("", text[:LONGEST_HEADING]).casefold())


def roles_of(kind: str, is_layer: bool) -> list[str]:
    roles = COLUMNS[kind].roles
    if not is_layer:
        return roles
    return [role for role in (*roles, *LAYER_ROLES.get(kind, ())) if role not in NOT_IN_LAYERS]


def lacking(kind: str, found: Collection[str]) -> list[str]:
    """The columns that a table needs besides these. A risk may name its link by the ends."""
    if kind == "modules" and ("diameter" in found or "current" in found):  # A medium works the capacity out.
        return []
    by_ends = kind == "risks" and all(end in found for end in ENDS)
    return [role for role in COLUMNS[kind].required if role not in found and not (role == "link" and by_ends)]


def positions_of(heading: str, header: Sequence[str]) -> list[int]:
    """Where a heading that the user names stands: as typed, or else apart from case, spacing and unit."""
    typed = [at for at, text in enumerate(header) if text == heading]
    return typed or [at for at, text in enumerate(header) if plain(heading) and plain(text) == plain(heading)]


def matches(header: Sequence[str], kind: str, said: Said, is_layer: bool = False) -> dict[str, list[Heading]]:
    """The headings that could be each column. In a map layer, only a column's own name counts."""
    header = header[:MOST_COLUMNS]
    named = {
        role: [Heading(at, header[at], plain(role), unit_in(header[at]), said=True) for at in positions]
        for role, heading in said.headings.items()
        if (positions := positions_of(heading, header))
    }
    taken = {heading.at for headings in named.values() for heading in headings}
    taken.update(at for heading in said.ignored for at in positions_of(heading, header))
    schemas = (kind, "links", "nodes") if is_layer and kind in LAYER_ROLES else (kind,)
    roles = roles_of(kind, is_layer)
    found: dict[str, dict[tuple[bool, int], list[Heading]]] = {}  # The least key of a role is its best.
    for at, text in enumerate(header):
        for schema in schemas:
            if at in taken or not (split := _split(text[:LONGEST_HEADING], schema)):
                continue
            word, unit = split
            role, rank = COLUMNS[schema].ranks[word]
            if role in roles and role not in said.headings and not (is_layer and rank):
                has_suffix = word != plain(text)
                found.setdefault(role, {}).setdefault((has_suffix, rank), []).append(Heading(at, text, word, unit))
                break
    return {role: ranked[min(ranked)] for role, ranked in found.items()} | named


def unit_in(text: str) -> str:
    """The unit of any heading: in brackets, or at its end as in peak_kw and dig_per_km."""
    text = text[:LONGEST_HEADING]
    inside = ",".join(BRACKETS.findall(text))
    outside = BRACKETS.sub("", text).strip()
    for gap in re.finditer(r"[\s_,]+(in[\s_]+)?|(?=/)", outside):
        ending = outside[gap.end() :]
        money, per = parse_price(ending)
        if money is None and per is not None and (split_rate(ending)[1] or is_unit(per.text)):
            return f"{inside} {ending}".strip()
        if not inside and len(ending) > 1 and is_unit(ending):
            return ending
    return inside or ("A" if AMPERES.search(outside) else "")


@lru_cache(maxsize=4096)
def _split(text: str, kind: str) -> tuple[str, str] | None:
    """A known name, and the unit that follows it in brackets or, as in capacity_gbps, without."""
    ranks = COLUMNS[kind].ranks
    if "costperlength" in ranks and (rate := _price_by_length(text)) and rate[0] in ranks:
        return rate
    if plain(text) in ranks:
        return plain(text), ",".join(BRACKETS.findall(text)) or ("km" if plain(text) == "km" else "")
    for gap in reversed(list(re.finditer(r"[\s_,/]+(in[\s_]+)?", text))):
        word = plain(text[: gap.start()])
        unit = text[gap.end() :]
        role = COLUMNS[kind].role_of(word)
        # A cost per km or per tonne is no fixed cost.
        is_rate = role in ("fixed_cost", "cost", "revenue") and not is_unit(unit, "money")
        if role in NUMERIC and not is_rate and (is_unit(unit) or (unit == "M" and "length" in word)):
            return word, unit
        if role in (*SIZES, "max_drop") and TRADE_UNIT.fullmatch(unit):
            return word, unit
    return None


def _price_by_length(text: str) -> tuple[str, str] | None:
    """The column and the unit of a heading such as 'cost (EUR/km)', 'price_per_mile (USD)' or 'EUR/km'."""
    named = PRICE_OF_BUILDING.match(text)
    inside = " ".join(BRACKETS.findall(text))
    outside = BRACKETS.sub("", text[named.end() :] if named else text)
    for unit in (inside, f"{inside} {outside}".strip()) if named else (outside,):
        rest, length = split_rate(unit)
        money, per = parse_price(rest)
        is_price = (money is None or money.family == "money" or unit == inside) if named else is_unit(rest, "money")
        if length and is_price:
            of_flow = per or (named and named["of_flow"]) or re.search(r"per[\s_]unit|/unit", unit, re.IGNORECASE)
            return plain("unit_cost_per_length" if of_flow else "cost_per_length"), unit
    return None
