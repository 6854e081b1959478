"""The solves that a config asks for: each combination of its lists, as far as they bear on the method."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from gdsearch.doe.rules import Rule
from gdsearch.study.plan.backend import Backend
from gdsearch.study.plan.config import COUNTED, Config
from gdsearch.study.plan.instances import Instance
from gdsearch.study.plan.own_code import OWN
from gdsearch.study.problems import fixed_in_paper


@dataclass(frozen=True, eq=False)
class Run:
    instance: Instance
    seed: int
    backend: Backend
    time_limit: float
    method: str
    # Only for the methods that sample, and for the one that fixes:
    design: str = ""
    penalty: float | str = ""
    rule: str = ""
    arguments: dict[str, Any] | None = None  # Of its `Rule`.

    @property
    def is_oracle(self) -> bool:
        return self.rule.startswith("oracle ") and not OWN.fullmatch(self.rule)

    @property
    def row(self) -> dict[str, Any]:
        """Its columns of runs.csv that are known ahead."""
        row = {name: getattr(self, name) for name in ("method", "rule", "seed", "time_limit", "design", "penalty")}
        row |= {"solver": self.backend.solver, "preset": self.backend.preset}
        return {"problem": self.instance.name, **row, **self.instance.facts}


def runs_of(config: Config, instance: Instance, backends: Sequence[Backend]) -> Iterator[Run]:
    rules = rules_of(config, instance)
    for seed, backend, limit, method in product(config.seeds, backends, config.time_limit, config.methods):
        if method not in ("gds", "gds-exact"):
            yield Run(instance, seed, backend, limit, method)
            continue
        for design, penalty, rule in product(config.design, config.penalty, rules if method == "gds" else [""]):
            yield Run(instance, seed, backend, limit, method, design, penalty, rule, rules.get(rule))


def rules_of(config: Config, instance: Instance) -> dict[str, dict[str, Any]]:
    """The arguments of each `Rule`, by its label in runs.csv. A researcher's own rule has none."""
    rules: dict[str, Rule | None] = {}
    for name in config.rule:
        like = "random" if name == "oracle" else name  # Both fix as many links as the paper's rule.
        if config.count and name in COUNTED:
            number = instance.settings["size"]["problem"] if instance.generated else None
            for count in config.count:
                rules[f"{name} n={count}"] = Rule(like, count=fixed_in_paper(number) if count == "paper" else count)
        elif name == "top":
            rules |= {f"top {fraction:g}": Rule(name, fraction=float(fraction)) for fraction in config.fraction}
        elif name in ("sigma", "sign", "random", "oracle"):
            rules |= {f"{name} {sigma:g}": Rule(like, sigma=float(sigma)) for sigma in config.sigma}
        else:
            rules[name] = None if OWN.fullmatch(name) else Rule(name)
    return {
        label: {key: value for key, value in vars(rule).items() if value is not None} if rule else {}
        for label, rule in rules.items()
    }
