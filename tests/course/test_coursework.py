"""A formula is judged by its value, however it is written."""

import math

import numpy as np
import pytest
import sympy as sp

from aoilib import Estimate
from aoilib.coursework import close, evaluate


@pytest.mark.parametrize(
    ("formula", "point", "limit"),
    [
        ("(exp(a*s) - 1)/s", {"s": 0, "a": 2.5}, 2.5),
        ("(exp(s) - 1 - s - s**2/2)/s**3", {"s": 0}, 1 / 6),
        ("(1/(1 - s/3.0) - 1)/s", {"s": 0}, 1 / 3),
        ("(1/(1 - 0.1*s) - 1 - 0.1*s)/s**2", {"s": 0}, 0.01),
        ("(1 - cos(s))/s", {"s": 0}, 0),
        ("a*b/(b - a)/(a - s) + a*b/(a - b)/(b - s)", {"a": 2, "b": 2, "s": -1}, 4 / 9),
        ("(1 - r**m)/(1 - r)", {"r": 1, "m": 7}, 7),
    ],
)
def test_a_removable_singularity_gives_the_limit(formula, point, limit):
    assert evaluate(sp.sympify(formula), **point) == pytest.approx(limit, rel=1e-12)


@pytest.mark.parametrize(
    "formula", ["Derivative(a*s**2, s)", "Integral(a*x, (x, 0, s)) + 6", "Sum(a*s, (s, 1, 2)) + s + 1"]
)
def test_unevaluated_calculus_is_carried_out(formula):
    assert evaluate(sp.sympify(formula), a=3, s=2) == pytest.approx(12)


def test_a_whole_number_stays_whole_in_a_limit():
    k, r, m = sp.Symbol("k"), sp.Symbol("r"), sp.Symbol("m", integer=True, positive=True)
    assert evaluate((sp.Sum(r**k, (k, 1, m)) - m) / (r - 1), r=1, m=4) == pytest.approx(1 + 2 + 3 + 4)


@pytest.mark.parametrize("formula", ["1/s", "1/s**2", "Abs(s)/s", "s/t", "log(s)", "sqrt(s - 1)", "s + unknown"])
def test_what_has_no_real_value_is_nan(formula):
    assert math.isnan(evaluate(sp.sympify(formula), s=0, t=0))


@pytest.mark.parametrize("answer", [None, "1", True, [1], np.ones(2), math.nan])
def test_what_is_no_formula_is_nan(answer):
    assert math.isnan(evaluate(answer))


@pytest.mark.parametrize("answer", [np.array([2.5]), np.array([[2.5]]), Estimate(2.5, 0.1), sp.Matrix([2.5])])
def test_a_one_element_array_or_an_estimate_stands_for_its_value(answer):
    assert evaluate(answer) == 2.5
    assert (close(answer, 2.5), close(answer, 2.6), close(answer, [2.5, 2.5])) == (True, False, False)
