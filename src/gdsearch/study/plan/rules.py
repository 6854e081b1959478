"""The fixing rules that a config asks for."""

from typing import Any

from gdsearch.doe.rules import Rule
from gdsearch.study.plan.config import COUNTED, Config
from gdsearch.study.plan.instances import Instance
from gdsearch.study.problems import fixed_in_paper


def rules_of(config: Config, instance: Instance) -> dict[str, dict[str, Any]]:
    """The arguments of each `Rule`, by its label in runs.csv."""
    rules: dict[str, Rule] = {}
    for name in config.rule:
        like = "random" if name == "oracle" else name  # Both fix as many links as the paper's rule.
        if config.count and name in COUNTED:
            for count in config.count:
                links = (
                    fixed_in_paper(int(instance.name) if instance.generated else None) if count == "paper" else count
                )
                rules[f"{name} n={count}"] = Rule(like, count=links)
        elif name == "top":
            rules |= {f"top {fraction:g}": Rule(name, fraction=float(fraction)) for fraction in config.fraction}
        elif name in ("sigma", "sign", "random", "oracle"):
            rules |= {f"{name} {sigma:g}": Rule(like, sigma=float(sigma)) for sigma in config.sigma}
        else:
            rules[name] = Rule(name)
    return {
        label: {key: value for key, value in vars(rule).items() if value is not None} for label, rule in rules.items()
    }
