"""Units as headers state them: Gbps, t/day, k€, EUR per km."""

import re
from dataclasses import dataclass, replace

from gdsearch.formats.tables.currencies import Currency, currencies_in, name_of

PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12, "p": 1e15}
SPELLED_PREFIXES = {"kilo": "k", "mega": "m", "giga": "g", "tera": "t"}
PLAIN_NUMBERS = "plain numbers"  # Money in no stated currency, and not in thousands.
MULTIPLES = {
    **dict.fromkeys(("plainnumber", "money"), 1.0),
    **dict.fromkeys(("k", "thousand", "tsd", "000"), 1e3),
    **dict.fromkeys(("m", "mn", "mm", "mio", "mln", "million"), 1e6),
    **dict.fromkeys(("bn", "billion"), 1e9),
}
DAY = 86400.0
YEAR = 365 * DAY
PERIODS = {
    word: seconds
    for words, seconds in (
        ("s sec second", 1.0),
        ("min minute", 60.0),
        ("h hr hour", 3600.0),
        ("d day", DAY),
        ("wk week", 7 * DAY),
        ("mo month", YEAR / 12),
        ("a y yr year annum jahr", YEAR),
    )
    for word in words.split()
}
MEASURES = {
    word: (family, scale)
    for family, sizes in {
        "mass": {
            "g gram": 1e-3,
            "kg kilogram": 1.0,
            "t tonne ton metricton": 1e3,
            "kt kilotonne": 1e6,
            "megatonne": 1e9,
            "lb pound": 0.45359237,
        },
        "length": {"m metre meter": 1.0, "km kilometre kilometer": 1e3, "mi mile": 1609.344, "ft feet foot": 0.3048},
        "volume": {"l litre liter": 1.0, "hl": 100.0, "m3 m³ cbm": 1e3},
        "power": {"w": 1.0, "kw": 1e3, "mw": 1e6, "gw": 1e9},
        "energy": {"wh": 1.0, "kwh": 1e3, "mwh": 1e6, "gwh": 1e9, "twh": 1e12},
        "apparent power": {"kva": 1e3, "mva": 1e6},
        "current": {"amp ampere": 1.0, "ka": 1e3},
        "pressure": {"pa": 1.0, "kpa": 1e3, "mpa": 1e6, "mbar": 100.0, "bar": 1e5, "psi": 6894.757},
    }.items()
    for words, scale in sizes.items()
    for word in words.split()
}
FAMILIES = {"bit rate", "data", "money", *(family for family, _ in MEASURES.values())}
CARRIED = FAMILIES - {"money", "length", "pressure"}  # What a link can carry.
# What people put in brackets besides units.
REMARK = re.compile(
    r"\b(max(imum)?|min(imum)|peak|total|new|forecast|planned|est(imated?)?|approx|optional|units?|each|one|both|ways?"
    r"|(in|ex)cl\w*\.? (vat|tax)|net|gross|rated|nominal|installed|average|winter|summer|th(ermal)?|el(ectric(al)?)?"
    r"|duplex|length|distance|per (direction|link|module)|(19|20)\d\d)\b\.?",
    re.IGNORECASE,
)
RECURRING = {
    "year": re.compile(r"\b(annual(ly)?|yearly|jährlich|p\. ?a\b\.?)", re.IGNORECASE),
    "month": re.compile(r"\bmonthly\b", re.IGNORECASE),
}
PER = re.compile(r"/|\bper\b", re.IGNORECASE)


@dataclass(frozen=True)
class Unit:
    text: str
    family: str  # A word that is not known, such as pallet, is a family of its own, in quotes.
    scale: float
    period: float | None = None  # In seconds, of so much a day or a year.
    currency: Currency = frozenset()

    def factor(self, other: "Unit") -> float | None:
        """How many of the other make one of this, if that can be known. All money is in one currency."""
        if self.family != other.family:
            return None
        if self.period and other.period:
            return self.scale / other.scale * other.period / self.period
        return None if self.period or other.period else self.scale / other.scale


KM, METRE = Unit("km", "length", 1e3), Unit("m", "length", 1.0)


def is_unit(text: str, family: str | None = None) -> bool:
    """Whether this is surely a unit, and not just any word."""
    money, per = parse_price(text)
    if money and money.currency:
        return family is None or per is None
    unit = parse_unit(text)
    return family is None and unit is not None and unit.family in FAMILIES


def repeats_unit(text: str, stated: str) -> bool:
    """Whether it says nothing new, as € does under EUR or EUR/m."""
    own = parse_price(text)[0]
    other = parse_price(split_rate(stated)[0])[0]
    is_same_money = own and other and own.currency & other.currency and own.scale == other.scale
    return text.casefold() == stated.casefold() or bool(is_same_money and not PER.search(_without_remarks(text)))


def parse_unit(text: str) -> Unit | None:
    """The unit of a quantity; None if the text names none."""
    text = _without_remarks(text)
    if not text or text.startswith("/"):
        return None
    if data := _data_unit(text):
        return data
    measure, *below = (part.strip() for part in PER.split(text))
    period = PERIODS.get(_singular(below[0])) if len(below) == 1 else None
    if below and period is None:
        return Unit(text, text.casefold(), 1.0)
    multiple, _, rest = measure.partition(" ")
    times = _multiple(multiple) if rest else None
    measure = rest if times else measure
    word = "megatonne" if measure == "Mt" else re.sub(r"(?<=^[kmg]w)(th|el?|p)$", "", _singular(measure))  # As in kWth.
    # A capital G or M on its own is giga or mega of something unsaid.
    family, scale = MEASURES.get(word, (repr(word), 1.0)) if measure not in ("G", "M") else (measure, 1.0)
    return Unit(text, family, scale * (times or 1.0), period)


def parse_length(text: str) -> Unit | None:
    """Where only a length can stand, a capital M is no million."""
    return parse_unit(text.lower())


def parse_price(text: str) -> tuple[Unit | None, Unit | None]:
    """The money of a cost, and what it is paid for: k€ and km of 'k€/km'."""
    text = re.sub(r"\bpa$", "/year", _without_remarks(text))  # Per annum, and here no pascal.
    above, *below = (part.strip() for part in PER.split(text))
    money = _money(above)
    below = [part for part in below if part]
    per = parse_unit("/".join(below))
    if below and _singular(below[-1]) in PERIODS and not (per and per.family == "bit rate"):
        period = below.pop()
        per = parse_unit("/".join(below))
        if per and per.family != "bit rate":  # A price for each tonne a day.
            per = parse_unit("/".join([*below, period]))
        else:
            money = money or Unit(PLAIN_NUMBERS, "money", 1.0)
            money = replace(money, text=f"{money.text}/{period}", period=PERIODS[_singular(period)])
    return money, per


def period_in(heading: str) -> float | None:
    """In seconds, of a heading such as annual_revenue or cost per month."""
    words = heading.replace("_", " ")
    periods = (period for period, own in RECURRING.items() if own.search(words) or f"per {period}" in words.casefold())
    is_abbreviated = re.search(r"[\s/](yr|year)$", words, re.IGNORECASE)  # As in sales_eur_yr.
    return YEAR if is_abbreviated else PERIODS.get(next(periods, ""))


def without_multiple(text: str) -> str:
    """The currency of a price: EUR of 'k€'."""
    money = parse_price(split_rate(text)[0])[0]
    return name_of(money.currency) if money and money.currency else PLAIN_NUMBERS


def split_rate(text: str) -> tuple[str, Unit | None]:
    """A price without the length that it is for, and that length: '€/t' and km of '€/t/km' or '€/tkm'."""
    above, *below = (part.strip(" ()") for part in PER.split(_without_remarks(text)))
    for at, part in enumerate(below):
        factors = re.split(r"\s*(?:[·*\u00d7.-]|\band\b|\s)\s*|(?<=^t)(?=km$)", part)
        for factor in factors:
            if (length := parse_length(factor)) and length.family == "length" and not re.search(r"\d", part):
                rest = " ".join(other for other in factors if other and other != factor)
                return "/".join([above, *filter(None, (*below[:at], rest, *below[at + 1 :]))]), length
        if (length := parse_unit(part)) and length.family == "length":  # Such as 100 m.
            return "/".join([above, *below[:at], *below[at + 1 :]]), length
    return text, None


def price_factor(text: str, common: str) -> float | None:
    """What converts a price in one unit to another, if that can be known."""
    plain = Unit("", "money", 1.0)
    (rest, length), (common_rest, common_length) = split_rate(text), split_rate(common)
    (money, per), (common_money, common_per) = parse_price(rest), parse_price(common_rest)
    factor = (money or plain).factor(common_money or plain)
    for own, other in ((length, common_length), (per, common_per)):
        if own or other:
            ratio = other.factor(own) if own and other else None
            factor = factor * ratio if factor and ratio else None
    return factor


def _without_remarks(text: str) -> str:
    parts = (REMARK.sub("", part.replace("_", " ")).strip() for part in re.split(r";|,(?!000)", text))
    unit = next((re.sub(r"^in\s+", "", " ".join(part.split())) for part in parts if part), "")
    for period, words in RECURRING.items():
        if words.search(unit):
            return f"{words.sub('', unit).strip()}/{period}"
    return unit


def _data_unit(text: str) -> Unit | None:
    spelled = re.sub("|".join(SPELLED_PREFIXES), lambda m: SPELLED_PREFIXES[m[0].lower()], text, flags=re.IGNORECASE)
    match = re.fullmatch(r"([kmgtp]?)(bits?|bytes?|b)(ps|\s*(?:/|per|\s)\s*s(?:ec(?:ond)?)?)?", spelled, re.IGNORECASE)
    if not match:
        return None
    prefix, word, rate = match.groups()
    # MB/s is bytes, but GBPS in a header of capitals is bits.
    in_bytes = word.lower().startswith("byte") or (word == "B" and rate != "PS")
    family = "bit rate" if rate or not in_bytes else "data"
    return Unit(text, family, PREFIXES[prefix.lower()] * (8 if in_bytes else 1))


def _money(text: str) -> Unit | None:
    if not text:
        return None
    for currency, rest in (*currencies_in(text), (Currency(), text)):
        if scale := _multiple(rest) if rest.strip() else 1.0:
            return Unit(text, "money", scale, currency=currency)
    return Unit(text, text.casefold(), 1.0)


def _multiple(text: str) -> float | None:
    word = re.sub(r"[\s.,'\u2019]|^x", "", text.casefold()).removesuffix("s")
    return float(word) if re.fullmatch("10{1,12}", word) else MULTIPLES.get(word)


def _singular(text: str) -> str:
    word = "".join(text.casefold().split()).rstrip(".")
    return word.removesuffix("s") if len(word) > 2 else word
