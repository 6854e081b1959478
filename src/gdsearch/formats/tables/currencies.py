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
# The currencies that a sign or a name can stand for, and those signs and names.
SIGNS_OF = {
    "usd cad aud nzd sgd hkd twd mxn ars clp cop uyu brl": "$ dollar dollars",
    **{"usd": "us$", "cad": "c$ ca$", "aud": "a$ au$", "nzd": "nz$", "hkd": "hk$", "sgd": "s$", "twd": "nt$"},
    **{"eur": "€ euro euros", "gbp egp": "£", "sek nok dkk isk": "kr", "chf": "fr", "pln": "zł", "czk": "kč"},
    **{"jpy cny": "¥ \uffe5", "jpy": "yen 円", "cny": "元 rmb", "krw": "₩ 원", "inr": "₹", "inr pkr lkr npr": "rs"},
    **{"idr": "rp", "myr": "rm", "php": "₱", "thb": "฿", "vnd": "₫", "brl": "r$", "ngn": "₦"},
    **{"ron": "lei", "rub": "₽", "try": "₺", "ils": "₪", "uah": "₴"},
}
SIGNS = {sign: codes for codes, signs in SIGNS_OF.items() for sign in signs.split()}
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
