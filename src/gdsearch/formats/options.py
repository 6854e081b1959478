"""What the user says about a problem besides its files: the rules to design under, and how the text is written."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

from gdsearch.errors import InputError, bad_input, notify, shown
from gdsearch.formats.instructions import FORMS, PLAIN_NUMBER, Instructions, Said, as_statements
from gdsearch.formats.medium_settings import settings_of
from gdsearch.network.problem.variant import CHOICES, Variant

if TYPE_CHECKING:
    from gdsearch.network.problem.network import Network

LIMIT_FLAGS = ("no_crossings", "drop_exponent", "diversity", "diversity_exponent")
RULES = (
    "directed",
    "bidirected",
    "routing",
    "protection",
    "failures",
    "topology",
    "budget",
    *LIMIT_FLAGS,
    "medium",
    "loss_price",
)
YEAR_FLAGS = ("years", "interest")  # Once prices are present values, these cannot be changed as the rules can.
LIKE_A_FRACTION = 0.2  # An interest up to this is more likely a fraction than a percentage.
# The least and the most that each number may be, and what to give.
RANGES = {
    "years": (1, 1000, "a number of years from 1 to 1000"),
    "loss_price": (0, 1e15, "the price of a kWh, from 0"),
    "budget": (0, math.inf, "a number from 0, in the money of the prices"),
    "drop_exponent": (1, 10, "a number from 1 to 10, such as 2 for pipes or 1 for cables"),
    "diversity": (0, 1, "the share of their sum that very many demands draw at once, from 0 to 1, such as 0.62"),
    "diversity_exponent": (1e-9, 10, "a number above 0 and up to 10, such as 1 for heat or 0.5 for power"),
}


@dataclass(frozen=True)
class ReadOptions:
    """None and False leave the choice to the model file, or else to the format."""

    directed: bool = False
    bidirected: bool = False
    routing: str | None = None
    protection: str | None = None
    failures: str | None = None
    model: str | Path | None = None  # An SNDlib model's file or name.
    encoding: str | None = None
    decimal: str | None = None
    topology: str | None = None
    # Each holds statements as the flag of its name takes them.
    table: tuple[str, ...] = ()
    column: tuple[str, ...] = ()
    set: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    snap: float | None = None
    candidates: str | None = None
    crs: str | None = None
    budget: float | None = None
    no_crossings: bool = False
    drop_exponent: float | None = None
    diversity: float | None = None
    diversity_exponent: float | None = None
    medium: str | None = None
    years: float | None = None
    interest: float | str | None = None  # In percent, with or without the sign.
    loss_price: float | None = None

    def __post_init__(self) -> None:
        for flag in FORMS:
            object.__setattr__(self, flag, as_statements(flag, getattr(self, flag)))
        _ = self.medium_settings  # A statement that cannot be read is refused before any file is.
        for name, (least, most, wanted) in RANGES.items():
            if (value := getattr(self, name)) is None:
                continue
            if not (isinstance(value, Real) and least <= float(value) <= most):
                raise InputError(f"{'The budget' if name == 'budget' else _flag(name)} is {value!r}. Give {wanted}.")
            object.__setattr__(self, name, float(value))
        if self.years is None and self.interest is not None:
            raise InputError("--years and --interest go together. Add --years, as in --years 30.")
        if self.interest is None and self.years is not None:
            raise InputError("--years and --interest go together. Add --interest, as in --interest 4, or 0 for none.")
        _ = self.percent
        if self.diversity_exponent is not None and self.diversity is None:
            raise InputError("--diversity-exponent says how --diversity sets in. Add that, as in --diversity 0.62.")
        if self.medium and self.topology == "any":
            raise InputError("--medium designs trees. Leave out --topology any.")
        if self.medium and self.drop_exponent is not None:
            raise InputError(f"--medium {self.medium} has its own law for the drop. Leave out --drop-exponent.")
        if self.medium and self.protects:
            raise InputError("--medium designs trees, in which nothing can be protected. Leave out --protection.")
        if self.directed and self.bidirected:
            raise InputError("Links are either --directed or --bidirected. Leave out one of the two.")
        # Whether a model protects anything is known only once it is read.
        may_protect = self.model and self.topology != "radial" and not self.medium
        self.variant(Variant(protection="shared" if may_protect else "none"))

    @cached_property
    def instructions(self) -> Instructions:
        return Instructions.parse(self.table, self.column, self.set, self.ignore)

    def about(self, table: str) -> Said:
        return self.instructions.about(table)

    @cached_property
    def percent(self) -> float:
        """The interest as a number."""
        return 0.0 if self.interest is None else _percent(self.interest)

    @property
    def protects(self) -> bool:
        return self.protection not in (None, "none")

    @cached_property
    def medium_settings(self) -> dict[str, float]:
        return settings_of(self.medium, self.instructions.medium)

    def variant(self, given: Variant) -> Variant:
        """The variant that the format or the model gives, with these options laid over it."""
        sharing = "directed" if self.directed else "bidirected" if self.bidirected else given.sharing
        protection = given.protection if self.protection is None else self.protection
        topology = self.topology if self.topology is not None else "radial" if self.medium else given.topology
        routing = "single" if protection == "dedicated" or topology == "radial" else given.routing
        if protection == "dedicated" and self.routing in ("split", "integer"):
            raise InputError(
                f"Dedicated protection gives each demand one path and one backup, so --routing {self.routing} cannot "
                "hold. Leave it out, or use --protection shared."
            )
        variant = replace(
            given,
            sharing=sharing,
            routing=routing if self.routing is None else self.routing,
            protection=protection,
            failures=given.failures if self.failures is None else self.failures,
            topology=topology,
        )
        if self.failures == "nodes" and not variant.protects:
            raise InputError(
                "--failures nodes says what to protect against, but there is no protection. "
                "Add --protection dedicated, shared or reroute."
            )
        if not variant.radial:
            for name in LIMIT_FLAGS:
                if getattr(self, name) is not None and getattr(self, name) is not False:
                    raise InputError(f"{_flag(name)} holds only in a radial design. Add --topology radial.")
        return variant

    def rule_flags(self) -> list[str]:
        """Those that were given, and apply to networks only."""
        return [flag.partition(" ")[0] for flag in self.as_flags() if not flag.startswith("--set")]

    def as_flags(self) -> list[str]:
        """The rules that differ from the defaults, as the command takes them."""
        flags = []
        for name in (*RULES, *YEAR_FLAGS):
            value = getattr(self, name)
            if value is True:
                flags.append(_flag(name))
            elif value is not None and value is not False and value != getattr(Variant, name, math.inf):
                flags.append(f"{_flag(name)} {value}")
        flags += [f"--set medium.{name}={value}" for name, value in self.medium_settings.items()]
        return [flag.removesuffix(".0") for flag in flags]

    def refuse_model(self, where: object) -> None:
        if self.model is not None:
            raise bad_input(
                where,
                "it is no SNDlib network, so a model does not apply",
                "Leave out --model; --bidirected, --routing and --protection set the rules of any network",
            )

    def refuse_instructions(self, where: object) -> None:
        """For a file that holds no tables."""
        if flags := [flag for flag in ("medium", *FORMS, "candidates") if getattr(self, flag)]:
            raise bad_input(
                where,
                f"it holds no tables, so --{flags[0]} does not apply",
                "Leave it out, or first make tables of the network with gdsearch convert",
            )

    def note_map_flags(self, where: object) -> None:
        """For input that is no map."""
        for flag in ("snap", "crs"):
            if getattr(self, flag) is not None:
                notify(f"{where} has no map layers, so --{flag} changes nothing.")

    def refuse_rules(self, where: object) -> None:
        """For an MPS or LP model."""
        if flags := [flag for flag in self.rule_flags() if flag != "--directed"]:
            raise bad_input(where, f"it is a model and no network, so {flags[0]} does not apply", "Leave it out")
        if self.directed:
            notify(f"{where} is a model and no network, so --directed changes nothing.")


def _percent(interest: float | str) -> float:
    text = str(interest).strip()
    number = text.removesuffix("%").strip()
    if not PLAIN_NUMBER.fullmatch(number) or not 0 <= float(number) <= 100:
        raise InputError(f"The interest is {shown(text)}. Give it in percent a year, from 0 to 100, such as 4.5.")
    if 0 < float(number) <= LIKE_A_FRACTION and number == text:
        raise InputError(
            f"The interest is {text}, which looks like a fraction, but it is given in percent. "
            f"Write {100 * float(number):.10g} for {100 * float(number):.10g} percent, or {text}% if it is that low."
        )
    return float(number)


AS_WRITTEN = ReadOptions()


def differing_flags(solution: Mapping[str, object], network: "Network") -> str:
    """How the rules of a stored solution differ from the network's, in words; empty if they do not."""
    variant, flags = solution.get("variant"), solution.get("flags")
    made = {"topology": "any", **variant} if isinstance(variant, Mapping) else {}  # Stored only where it is radial.
    differences = [
        (_as_flag(name, str(made[name])), _as_flag(name, value))
        for name, value in asdict(network.variant).items()
        if made.get(name, value) != value and made[name] in CHOICES[name]
    ]
    then, here = (", ".join(pair[side] for pair in differences) for side in (0, 1))
    if not differences and isinstance(flags, list) and flags != (now := options_of(network).as_flags()):
        then, here = (
            ", ".join(shown(str(flag)) for flag in own if flag not in other) or "no such flag"
            for own, other in ((flags, now), (now, flags))
        )
    return f"it was made with {then}, but the network is read with {here}" if then else ""


def options_of(network: "Network") -> ReadOptions:
    """Those that give tables this network's rules."""
    variant = network.variant
    limits = network.limits
    medium = network.medium
    horizon = network.horizon
    has_own_drop_exponent = not medium and limits.drop_exponent != type(limits).drop_exponent
    has_own_diversity_exponent = network.has_diversity and limits.diversity_exponent != 1
    percent_sign = "%" if 0 < horizon.interest <= LIKE_A_FRACTION else ""
    return ReadOptions(
        directed=variant.sharing == "directed",
        bidirected=variant.sharing == "bidirected",
        routing=None if variant.has_backups or variant.radial else variant.routing,
        protection=variant.protection,
        failures=variant.failures if variant.protects else None,
        topology=None if medium else variant.topology,
        budget=network.budget if network.budget < math.inf else None,
        no_crossings=limits.no_crossings,
        drop_exponent=limits.drop_exponent if has_own_drop_exponent else None,
        diversity=limits.diversity if network.has_diversity else None,
        diversity_exponent=limits.diversity_exponent if has_own_diversity_exponent else None,
        years=horizon.years,
        interest=f"{horizon.interest:.15g}{percent_sign}" if horizon.years else None,
        loss_price=horizon.loss_price,
        medium=medium.kind if medium else None,
        set=tuple(f"medium.{name}={value}" for name, value in medium.settings.items()) if medium else (),
    )


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _as_flag(name: str, value: str) -> str:
    if name == "sharing":
        return "undirected links" if value == "undirected" else f"--{value}"
    return f"--{name} {value}"
