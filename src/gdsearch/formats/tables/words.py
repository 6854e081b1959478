"""The words that people and programs write in cells in place of numbers, in lower case."""

DASHES = ("-", "--", "\u2013", "\u2014")
NOT_GIVEN = ("na", "n/a", "nan", "null", "<na>")  # What programs write for an empty cell.
UNSAID = ("", *DASHES, *NOT_GIVEN)
NOTHING = (*DASHES, "none")
UNLIMITED = ("inf", "+inf", "infinite", "infinity", "∞", "unlimited", "unbounded", "uncapacitated", "no limit")
YES = ("yes", "y", "true", "t", "1", "1.0", "1,0", "x", "✓", "✔", "ja", "wahr", "oui", "vrai", "si", "sí")
NO = ("no", "n", "false", "f", "0", "0.0", "0,0", "nein", "falsch", "non", "faux", *NOTHING)
# What says yes or no in one column only, without spaces and hyphens.
OWN_ANSWERS = {
    "active": {
        **dict.fromkeys(("active", "enabled", "on", "open", "available", "inservice"), True),
        **dict.fromkeys(("inactive", "disabled", "off", "closed", "unavailable", "outofservice"), False),
        **dict.fromkeys(("decommissioned", "retired", "cancelled", "canceled", "discontinued"), False),
    },
    "directed": {
        **dict.fromkeys(("oneway", "directed", "forward", "unidirectional"), True),
        **dict.fromkeys(("twoway", "undirected", "both", "bothways", "bidirectional"), False),
    },
}
# What a spreadsheet shows, and saves, where a formula fails.
ERRORS = frozenset(
    (
        *("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!"),
        *("#NV", "#BEZUG!", "#WERT!", "#VALEUR!", "#NOM?", "#N/D", "#¡REF!", "#¡VALOR!"),
    )
)
NO_RISK = frozenset(
    (*UNSAID, "none", "no", "nil", "false", "no risk", "no risks", "(none)", "n.a.", "keine", "aucun", "/", "---")
)
ANY_SITE = ("", *DASHES, *NOT_GIVEN, "*", "any")  # As the end of a demand, unless a node has that name.
