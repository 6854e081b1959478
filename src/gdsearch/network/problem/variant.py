"""The rules that a network is designed under. The defaults are those of the paper's problem."""

from dataclasses import asdict, dataclass

from gdsearch.errors import InputError, unknown_name

CHOICES = {
    "sharing": ("undirected", "bidirected", "directed"),
    "routing": ("split", "integer", "single"),
    "protection": ("none", "dedicated", "shared", "reroute"),
    "failures": ("links", "nodes"),
    "topology": ("any", "radial"),
}


@dataclass(frozen=True)
class Variant:
    sharing: str = "undirected"  # A link's load is the sum of its directions, the larger, or the only one.
    routing: str = "split"
    protection: str = "none"
    failures: str = "links"  # "nodes" adds the loss of each node to that of each link and risk.
    topology: str = "any"  # Under "radial" the links that carry flow form no loop, and each tree has one site at most.

    def __post_init__(self) -> None:
        for name, known in CHOICES.items():
            if getattr(self, name) not in known:
                raise unknown_name(f"kind of {name}", getattr(self, name), known)
        if self.has_backups and self.routing != "single":
            raise InputError(
                "Dedicated protection gives each demand one path and one backup. Use it with the routing single."
            )
        if self.radial and self.protects:
            raise InputError(
                "A radial network has no loop, so nothing in it can be protected. "
                "Leave out --topology radial or --protection."
            )
        if self.radial and self.routing != "single":
            raise InputError(
                f"In a radial network each demand has one path, so --routing {self.routing} cannot hold. Leave it out."
            )

    @property
    def radial(self) -> bool:
        return self.topology == "radial"

    @property
    def protects(self) -> bool:
        return self.protection != "none"

    @property
    def has_backups(self) -> bool:
        """Whether a second route holds its capacity all the time."""
        return self.protection == "dedicated"

    @property
    def has_states(self) -> bool:
        """Whether each failure has a routing, and so loads, of its own."""
        return self.protection in ("shared", "reroute")

    @property
    def moves_all(self) -> bool:
        """Whether a failure may also move flow that it does not hit."""
        return self.protection == "reroute"

    @property
    def plain(self) -> bool:
        """Whether every rule but the sharing is the default."""
        return self == Variant(self.sharing)

    def as_stored(self) -> dict[str, str]:
        """For results and files. The topology is named only where it restricts the design."""
        return {name: value for name, value in asdict(self).items() if name != "topology" or self.radial}
