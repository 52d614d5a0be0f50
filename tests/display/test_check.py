import math

import numpy as np
import pytest
import sympy as sp

import aoilib as aoi
from aoilib._display.verdicts import check as check_module

x = sp.Symbol("x", positive=True)
SHARP, BLUNT = aoi.Estimate(10.0, 0.01), aoi.Estimate(10.0, 1.0)

VERDICTS = [
    (10.03, SHARP, "agrees"),
    (SHARP, sp.Rational(201, 20), "differs"),
    (10, BLUNT, "too noisy"),
    (20, BLUNT, "differs"),
    (math.inf, SHARP, "differs"),
    (10, aoi.Estimate(10.0, math.inf, "a reason"), "too noisy"),
    (aoi.Estimate(10.05, 0.01), SHARP, "agrees"),
    ([10, 10], [SHARP, BLUNT], "too noisy"),
    (np.array([1, 2.1]), aoi.Estimate(np.array([1, 2]), np.array([1, 0.001])), "differs"),
    (1 + 1e-10, 1, "agrees"),
    (1e-20, 2e-20, "differs"),
    (math.inf, sp.oo, "agrees"),
    (math.inf, 1e300, "differs"),
    (sp.Rational(73, 30), 73 / 30, "agrees"),
    (sp.Integer(1), 1 + sp.Rational(1, 10**20), "differs"),
    (1 / x + 0.5, (2 + x) / (2 * x), "agrees"),
    (sp.sin(x) ** 2, 1 - sp.cos(x) ** 2, "agrees"),
    (x, x * (1 + sp.Rational(1, 10**15)), "differs"),
    (x + 1, x + 2, "differs"),
    (sp.Max(x, 100), 100, "too noisy"),
]


@pytest.mark.parametrize(("first", "second", "verdict"), VERDICTS)
@pytest.mark.parametrize("expect", ["agrees", "differs", "too noisy"])
def test_only_the_expected_verdict_passes(first, second, verdict, expect):
    if expect == verdict:
        aoi.check(first, second, expect=expect)
        return
    with pytest.raises(AssertionError) as caught:
        aoi.check(first, second, expect=expect)
    assert caught.value.verdict == verdict


def test_it_shows_both_values_the_interval_and_its_reach(capsys):
    aoi.check(10.03, SHARP, "a label")
    shown = capsys.readouterr().out
    assert all(part in shown for part in ("Agrees: a label", "10.030", "10.000", "9.958 to 10.042", "0.41%"))


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (math.nan, 1, "NaN"),
        ([1, 2], [1], "same, non-zero number"),
        ([], [], "non-zero"),
        (x, SHARP, "substitute numbers for x"),
        (x, sp.Symbol("x"), "same name"),
        (SHARP.interval, 1, "check compares"),
    ],
)
def test_what_cannot_be_compared_is_an_error_even_when_a_difference_is_expected(first, second, message):
    with pytest.raises((ValueError, TypeError), match=message):
        aoi.check(first, second, expect="differs")


def test_a_label_stays_text(monkeypatch):
    shown = []
    monkeypatch.setattr(check_module, "emit", shown.append)
    aoi.check(1, 1, "<img src=x>")
    assert "&lt;img src=x&gt;" in shown[0]["text/html"]
