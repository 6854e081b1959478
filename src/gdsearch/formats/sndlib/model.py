"""An SNDlib model, which says how a network file is to be read. It is given by its file or by its name."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from gdsearch.errors import shown, suggestion
from gdsearch.formats.fields import Place
from gdsearch.formats.sndlib.elements import Element
from gdsearch.formats.text import decode, read_bytes
from gdsearch.formats.xml_tree import parse_xml
from gdsearch.network.problem.network import NO_HOP_LIMIT, Network
from gdsearch.network.problem.variant import Variant

DEFAULT_NAME = "U-U-E-N-C-A-N-N"
# In the order of a name, each value by its letter.
LETTERS = {
    "DEMAND_MODEL": {"U": "UNDIRECTED", "D": "DIRECTED"},
    "LINK_MODEL": {"U": "UNDIRECTED", "B": "BIDIRECTED", "D": "DIRECTED"},
    "LINK_CAPACITY_MODEL": {
        "L": "LINEAR_LINK_CAPACITIES",
        "M": "MODULAR_LINK_CAPACITIES",
        "S": "SINGLE_MODULAR_CAPACITIES",
        "E": "EXPLICIT_LINK_CAPACITIES",
    },
    "FIXED_CHARGE_MODEL": {"N": "NO", "Y": "YES"},
    "ROUTING_MODEL": {"C": "CONTINUOUS", "I": "INTEGER", "S": "SINGLE_PATH"},
    "ADMISSIBLE_PATH_MODEL": {"A": "ALL_PATHS", "E": "EXPLICIT_LIST"},
    "HOP_LIMIT_MODEL": {"N": "IGNORE_HOP_LIMITS", "Y": "INDIVIDUAL_HOP_LIMITS"},
    "SURVIVABILITY_MODEL": {
        "N": "NO_SURVIVABILITY",
        "P": "ONE_PLUS_ONE_PROTECTION",
        "S": "SHARED_PATH_PROTECTION",
        "U": "UNRESTRICTED_FLOW_RECONFIGURATION",
    },
}
SUPPORTED = {key: tuple(values.values()) for key, values in LETTERS.items()} | {
    "NODE_MODEL": ("NO_NODE_HARDWARE",),
    "OBJECTIVE_MODEL": ("MINIMIZE_TOTAL_COST",),
}
SHARING = {"U": "undirected", "B": "bidirected", "D": "directed"}
CAPACITIES = {"L": "linear", "M": "modular", "S": "smallest", "E": "explicit"}
ROUTING = {"C": "split", "I": "integer", "S": "single"}
PROTECTION = {"N": "none", "P": "dedicated", "S": "shared", "U": "reroute"}
CAPITAL = re.compile("(?<=.)([A-Z])")  # The XML format writes LINK_MODEL as linkModel.
LIKE_A_NAME = re.compile(r"\w(?:[-\u2010-\u2015]\w){2,}")


@dataclass(frozen=True)
class Model:
    variant: Variant = field(default_factory=Variant)
    capacities: str = "explicit"
    setup_costs: bool = False
    listed_paths: bool = False
    hop_limits: bool = False

    @property
    def name(self) -> str:
        def letter(meanings: dict[str, str], meaning: str) -> str:
            return next(letter for letter, own in meanings.items() if own == meaning)

        variant = self.variant
        letters = (
            "U" if variant.sharing == "undirected" else "D",
            letter(SHARING, variant.sharing),
            letter(CAPACITIES, self.capacities),
            "Y" if self.setup_costs else "N",
            letter(ROUTING, variant.routing),
            "E" if self.listed_paths else "A",
            "Y" if self.hop_limits else "N",
            letter(PROTECTION, variant.protection),
        )
        return "-".join(letters)


def modular_model(network: Network) -> Model:
    """The model that keeps the rules that this network was read under, but allows any number of modules."""
    setup_costs = bool(network.prices.setup_cost.any())
    listed_paths = bool(network.listed.any())
    hop_limits = bool((network.demands.max_hops != NO_HOP_LIMIT).any())
    return Model(network.variant, "modular", setup_costs, listed_paths, hop_limits)


def is_model_name(model: str | Path) -> bool:
    """A file comes before a name."""
    return bool(LIKE_A_NAME.fullmatch(str(model).strip())) and not Path(model).is_file()


def read_model(model: str | Path) -> Model:
    if is_model_name(model):
        place = Place(f"The model {str(model).strip()}")
        return _model(_letters_of_name(str(model).strip(), place), place)
    if not Path(model).exists():
        raise Place(model).error(
            "there is no such file, nor is it a model's name",
            "Give an SNDlib model file, or a name like U-U-M-N-C-A-N-N",
        )
    return _model(_letters_of_file(Path(model)), Place(model))


def _model(letters: list[str], place: Place) -> Model:
    demands, links, capacities, setup_costs, routing, paths, hop_limits, protection = letters
    if demands == "U" and links != "U":
        raise place.error(
            f"DEMAND_MODEL = UNDIRECTED is not supported on {SHARING[links]} links",
            f"Use DIRECTED, as in a name that starts with D-{links}",
        )
    if protection == "P" and routing != "S":
        raise place.error(
            f"ONE_PLUS_ONE_PROTECTION is not supported with {LETTERS['ROUTING_MODEL'][routing]} routing",
            "Use ROUTING_MODEL = SINGLE_PATH, the letter S, or another kind of protection",
        )
    variant = Variant(SHARING[links], ROUTING[routing], PROTECTION[protection])
    return Model(variant, CAPACITIES[capacities], setup_costs == "Y", paths == "E", hop_limits == "Y")


def _letters_of_name(name: str, place: Place) -> list[str]:
    letters = list(name.upper()[::2])
    if len(letters) != len(LETTERS):
        raise place.error(f"it has {len(letters)} letters", f"Give {len(LETTERS)}, as in U-U-M-N-C-A-N-N")
    for position, (letter, (key, known)) in enumerate(zip(letters, LETTERS.items(), strict=True), 1):
        if letter not in known:
            choices = " or ".join(f"{own} ({value})" for own, value in known.items())
            raise place.error(f"its letter {position}, {letter}, is no {key}", f"Use {choices}")
    return letters


def _letters_of_file(path: Path) -> list[str]:
    chosen: dict[str, str] = {}
    for place, key, value in _settings(path):
        if key not in SUPPORTED:
            raise place.error(
                f"{shown(key)} is no setting of an SNDlib model",
                f"{suggestion(key, SUPPORTED)}Write each line as SETTING = VALUE",
            )
        if value not in SUPPORTED[key]:
            raise place.error(f"{key} = {shown(value)[1:-1]} is not supported", f"Use {' or '.join(SUPPORTED[key])}")
        if chosen.setdefault(key, value) != value:
            raise place.error(f"{key} is set twice", "Keep one of the two lines")
    if missing := [key for key in LETTERS if key not in chosen]:
        raise Place(path).error(f"it does not set {missing[0]}", "Add it; check too that the file is not cut short")
    return [letter for key, known in LETTERS.items() for letter, value in known.items() if value == chosen[key]]


def _settings(path: Path) -> list[tuple[Place, str, str]]:
    content = read_bytes(path)
    text = decode(content, path, "latin-1")
    if text.lstrip().startswith("<"):
        elements = [element for element in Element(parse_xml(content, path), path).children if element.tag != "meta"]
        return [(own.place, CAPITAL.sub(r"_\1", own.tag).upper(), own.text.upper()) for own in elements]
    settings = []
    for number, line in enumerate(text.split("\n"), 1):
        statement = line.split("#")[0].strip().upper()
        if statement and not statement.startswith("?"):
            key, _, value = statement.partition("=")
            settings.append((Place(path, number), key.strip(), value.strip()))
    return settings
