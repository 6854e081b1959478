"""Currencies, by sign, name or ISO 4217 code."""

import re
import unicodedata
from collections.abc import Iterator

CODES = (
    "aed afn all amd ang aoa ars aud awg azn bam bbd bdt bgn bhd bif bmd bnd bob brl bsd btn bwp byn bzd cad cdf chf "
    "clp cny cop crc cup cve czk djf dkk dop dzd egp ern etb eur fjd fkp gbp gel ghs gip gmd gnf gtq gyd hkd hnl hrk "
    "htg huf idr ils inr iqd irr isk jmd jod jpy kes kgs khr kmf kpw krw kwd kyd kzt lak lbp lkr lrd lsl lyd mad mdl "
    "mga mkd mmk mnt mop mru mur mvr mwk mxn myr mzn nad ngn nio nok npr nzd omr pab pen pgk php pkr pln pyg qar ron "
    "rsd rub rwf sar sbd scr sdg sek sgd shp sle sos srd ssp stn syp szl thb tjs tmt tnd top try ttd twd tzs uah ugx "
    "usd uyu uzs ves vnd vuv wst xaf xcd xof xpf yer zar zmw zwg"
)
ALSO_WORDS = ("all", "bob", "cop", "cup", "gel", "kgs", "mad", "mop", "pen", "sos", "top", "try")  # Only in capitals.
DOLLARS = "usd cad aud nzd sgd hkd twd mxn ars clp cop uyu brl"
# Each sign or name with the currencies that it can stand for.
SIGNS = {
    **{
        "€": "eur",
        "euro": "eur",
        "euros": "eur",
        "£": "gbp egp",
        "¥": "jpy cny",
        "yen": "jpy",
        "円": "jpy",
        "元": "cny",
        "rmb": "cny",
    },
    **{
        "$": DOLLARS,
        "dollar": DOLLARS,
        "dollars": DOLLARS,
        "us$": "usd",
        "c$": "cad",
        "ca$": "cad",
        "a$": "aud",
        "au$": "aud",
    },
    **{"nz$": "nzd", "hk$": "hkd", "s$": "sgd", "nt$": "twd", "r$": "brl", "kr": "sek nok dkk isk", "fr": "chf"},
    **{"zł": "pln", "kč": "czk", "lei": "ron", "₹": "inr", "rs": "inr pkr lkr npr", "rp": "idr", "rm": "myr"},
    **{"₩": "krw", "원": "krw", "₽": "rub", "₺": "try", "₪": "ils", "₴": "uah", "₦": "ngn"},
    **{"₱": "php", "฿": "thb", "₫": "vnd", "\uffe5": "jpy cny"},
}
KNOWN = {code: code for code in CODES.split()} | SIGNS
LONGEST = max(map(len, KNOWN))

Currency = frozenset[str]  # The codes that it may have.


def currencies_in(text: str) -> Iterator[tuple[Currency, str]]:
    """Each way to find a currency in the text, with the text that is then left."""
    for start in range(len(text)):
        for end in range(min(start + LONGEST, len(text)), start, -1):
            if currency := _currency(text[start:end]):
                before = re.sub(r"\s*\bof\s*$", "", text[:start])
                yield currency, before + text[end:].removeprefix(".")


def name_of(currency: Currency) -> str:
    """Its code, or the sign that all its codes share."""
    if len(currency) == 1:
        return min(currency).upper()
    return next(sign for sign, codes in SIGNS.items() if frozenset(codes.split()) == currency)


def _currency(word: str) -> Currency:
    if word.lower() in KNOWN and (word.isupper() or word.lower() not in ALSO_WORDS):
        return frozenset(KNOWN[word.lower()].split())
    is_sign = len(word) == 1 and unicodedata.category(word) == "Sc"
    return frozenset([word] if is_sign else [])
