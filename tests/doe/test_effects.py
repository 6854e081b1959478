import numpy as np
import pytest

from gdsearch.doe.designs import foldover
from gdsearch.doe.effects import Effects, estimate_effects, estimate_interactions
from gdsearch.doe.focus import focused_effects
from gdsearch.doe.rules import Rule, oracle_levels
from gdsearch.errors import InputError

MAIN = np.random.default_rng(0).normal(size=30)


def planted(runs):
    signs = np.where(runs, 0.5, -0.5)
    return 100 + signs @ MAIN + 8 * signs[:, 1] * signs[:, 4] - 6 * signs[:, 2] * signs[:, 9]


def test_main_effects_are_free_of_interactions():
    design = foldover(30)
    assert estimate_effects(design, planted(design)).effect == pytest.approx(MAIN)


def test_the_standard_error_matches_the_scatter_of_repeated_experiments():
    design, rng = foldover(30), np.random.default_rng(1)
    repeats = [estimate_effects(design, design @ MAIN + rng.normal(0, 3, len(design))) for _ in range(200)]
    scatter = np.std([effects.effect - MAIN for effects in repeats])
    assert np.mean([effects.std_error for effects in repeats]) == pytest.approx(scatter, rel=0.05)


def test_planted_interactions_are_recovered_and_no_others():
    found = estimate_interactions(planted, np.array([1, 2, 4, 9, 11]), foldover(30)[:2])
    assert list(zip(found.first, found.second, strict=True))[:2] == [(1, 4), (2, 9)]
    assert found.effect == pytest.approx([4, -3] + [0] * 8)


def test_a_focused_design_varies_only_its_factors_and_moves_its_centre():
    seen, factors = [], np.array([0, 3, 5, 6, 7, 8])
    effects = focused_effects(lambda runs: seen.append(runs) or planted(runs), np.zeros(30, dtype=bool), factors, 2)
    assert effects.effect[factors] == pytest.approx(MAIN[factors])
    assert np.isnan(np.delete(effects.effect, factors)).all()
    assert not np.delete(np.vstack(seen), factors, axis=1).any()
    settled = factors[np.argsort(-np.abs(MAIN[factors]))[:2]]
    assert (seen[1][:, settled] == (MAIN[settled] < 0)).all()


def outliers():
    return Effects(np.append([-50.0, 45.0, 20.0, -15.0], np.linspace(-1, 1, 96)), np.append([5, 30, 1, 9], np.ones(96)))


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (Rule(), {0: 1, 1: 0}),
        (Rule(sigma=2.5), {0: 1, 1: 0, 2: 0}),
        (Rule("half"), {0: 1, 1: 0}),
        (Rule("top", fraction=0.04), {0: 1, 1: 0, 2: 0, 3: 1}),
        (Rule("adaptive"), {0: 1, 2: 0}),
    ],
)
def test_rules(rule, expected):
    assert {at: level for at, level in enumerate(rule.levels(outliers())) if level >= 0} == expected


def test_the_control_fixes_as_many_but_others():
    control, paper = Rule("random").levels(outliers(), seed=1), Rule().levels(outliers())
    assert sorted(control) == sorted(paper) and (control != paper).any()


@pytest.mark.parametrize("name", ["sigma", "half", "top", "adaptive", "random"])
def test_rounding_noise_fixes_nothing(name):
    design = foldover(60)
    response = 1e7 + design.sum(axis=1) * 0.1 + 1e-7 * design[:, 0]
    assert (Rule(name).levels(estimate_effects(design, response)) == -1).all()


def test_a_mistyped_rule_names_the_nearest():
    with pytest.raises(InputError, match="'adaptive'"):
        Rule("adaptiv")


def test_a_count_fixes_the_furthest_effects_and_random_as_many_at_each_level():
    effects = Effects(np.array([0.0, 9, 1, -8, np.nan, -1, 7, 0, 0, 0]), np.ones(10))
    top = Rule("top", count=3).levels(effects)
    assert top.tolist() == [-1, 0, -1, 1, -1, -1, 0, -1, -1, -1]
    drawn = [Rule("random", count=3).levels(effects, seed).tolist() for seed in range(5)]
    assert all(sorted(levels) == sorted(top) for levels in drawn) and len({*map(tuple, drawn)}) > 1


def test_a_count_is_met_even_where_all_effects_are_equal():
    effects = Effects(np.full(20, 12.0), np.ones(20), 1e-9)
    drawn = [Rule("top", count=4).levels(effects, seed).tolist() for seed in range(3)]
    assert all(sorted(levels) == [-1] * 16 + [0] * 4 for levels in drawn) and len({*map(tuple, drawn)}) == 3


def test_the_rule_by_sign_never_closes_a_link_that_saves():
    effect = np.full(40, -100.0)
    effect[:3] = -1.0, -190.0, -110.0
    effects = Effects(effect, np.ones(40))
    assert Rule("sigma").levels(effects)[:3].tolist() == [0, 1, -1]
    assert Rule("sign").levels(effects)[:3].tolist() == [-1, 1, -1]
    assert Rule("sign", count=2).levels(effects)[:3].tolist() == [-1, 1, 1]


def test_the_oracle_opens_the_best_designs_links_first_and_is_never_wrong():
    effects, best = Effects(np.array([-9.0, -1, -5, 7]), np.ones(4)), np.array([False, True, True, False])
    assert oracle_levels(effects, best, 1).tolist() == [-1, -1, 1, -1]
    assert oracle_levels(effects, best, 3).tolist() == [-1, 1, 1, 0]
