"""Decides whether two results agree, differ, or are too noisy to tell apart."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from ..._model import numbers
from ..._model.algebra import factor
from ..._simulation.estimate import Estimate, SimulatedMean, rounded_to

AGREES, DIFFERS, TOO_NOISY = "agrees", "differs", "too noisy"

# A book makes hundreds of checks, so each may raise a false alarm only rarely.
CONFIDENCE = 0.9999


class Verdict(NamedTuple):
    kind: str
    detail: str
    weight: float = 0  # among several comparisons of one kind, the heaviest is shown
    bound: float | None = None  # a formula that was wrong by more than this share would have failed


def compare(first: Any, second: Any, resolution: float, rtol: float) -> Verdict:
    """The worst verdict over all entries of two results of the same shape."""
    left, right = entries(first), entries(second)
    if not left or len(left) != len(right):
        raise ValueError(
            f"the two sides must have the same, non-zero number of values, got {len(left)} and {len(right)}"
        )
    verdicts = [_compare_one(a, b, resolution, rtol) for a, b in zip(left, right, strict=True)]
    worst = max(verdicts, key=lambda verdict: ((AGREES, TOO_NOISY, DIFFERS).index(verdict.kind), verdict.weight))
    if len(verdicts) == 1:
        return worst
    worst = worst._replace(bound=max((v.bound for v in verdicts if v.bound is not None), default=None))
    count = sum(verdict.kind == worst.kind for verdict in verdicts)
    share = f"{count} of {len(verdicts)}" if count < len(verdicts) else "Both" if count == 2 else f"All {count}"
    which = "The weakest" if worst.kind != DIFFERS else "The clearest"
    if len({verdict.detail for verdict in verdicts}) == 1:
        which = "In each"
    elif not any(verdict.weight for verdict in verdicts):
        which = "The first"
    return worst._replace(detail=f"{share} pairs. {which}: {worst.detail[0].lower()}{worst.detail[1:]}")


def entries(result: Any) -> list[Any]:
    """The single values that a result holds."""
    if isinstance(result, SimulatedMean):
        return [result]
    if isinstance(result, Estimate):
        pairs = zip(np.ravel(result.value), np.ravel(result.stderr), strict=True)
        return [
            Estimate(float(v), float(e), result.caveat if e == math.inf else None, result.batches) for v, e in pairs
        ]
    if isinstance(result, list | tuple | np.ndarray | sp.MatrixBase | sp.Tuple):
        items = result.flat if isinstance(result, np.ndarray) else result
        return [entry for item in items for entry in entries(item)]
    if isinstance(result, bool) or not isinstance(result, int | float | np.integer | np.floating | sp.Expr):
        raise TypeError(f"check compares numbers, SymPy expressions and estimates, or lists of them; got {result!r}")
    if result != result or (isinstance(result, sp.Expr) and result.has(sp.nan)):
        raise ValueError("check cannot compare a value that is NaN")
    return [result]


def _compare_one(first: Any, second: Any, resolution: float, rtol: float) -> Verdict:
    measured = isinstance(first, Estimate) or isinstance(second, Estimate)
    if symbols := numbers.free_symbols(first, second):
        if measured:
            names = ", ".join(sorted(map(str, symbols)))
            raise TypeError(f"substitute numbers for {names} before comparing a formula with a simulation")
        return _symbolic(first, second)
    if measured:
        return _statistical(first, second, resolution, rtol)
    if numbers.is_exact(first, second) and not any(sp.sympify(v).has(sp.Float, sp.oo) for v in (first, second)):
        return _symbolic(first, second)
    return _numeric(float(first), float(second), rtol)


def _statistical(first: Any, second: Any, resolution: float, rtol: float) -> Verdict:
    if not isinstance(second, Estimate):
        first, second = second, first
    other = first if isinstance(first, Estimate) else Estimate(float(first), 0.0)
    name = "Simulated" if isinstance(first, Estimate) else "Formula"
    if caveat := other.caveat or second.caveat:
        detail = f"{name} {other.value:.6g}, simulated {second.value:.6g}, with no error bar: {caveat}."
        return Verdict(TOO_NOISY, detail, math.inf)
    error = math.hypot(other.stderr, second.stderr)
    low, high = Estimate(second.value, error, batches=min(other.batches, second.batches)).interval(CONFIDENCE)
    size = abs(other.value) if 0 < abs(other.value) < math.inf else abs(second.value)
    if 0 < size < math.inf and (high - low) / 2 < rtol * size:  # nothing was random, and only rounding is left
        verdict = _numeric(other.value, second.value, max(rtol, 1e-12))
        return verdict._replace(bound=2 * max(rtol, 1e-12)) if verdict.kind == AGREES else verdict
    half = max((high - low) / 2, 1e-12 * size)
    gap, catches = abs(other.value - second.value), half / size if size else 0.0
    shown = [rounded_to(value, error) for value in (other.value, second.value, low, high)]
    detail = "{} {}, simulated {} (99.99% interval {} to {}).".format(name, *shown)
    if gap > half:
        distance = gap / error if error else math.inf
        detail += f" They are {distance:.1f} standard errors apart."
        detail += f" The smallest error that it could have caught is {_percent(catches)}."
        return Verdict(DIFFERS, detail, distance)
    if other.value == 0 and 0 < half < rtol:  # no share of 0 could be caught, and only rounding is left
        return Verdict(AGREES, detail)
    if catches > resolution:
        detail += f" It could not have caught an error below {_percent(catches)}."
        return Verdict(TOO_NOISY, f"{detail} Simulate more packets.", catches)
    return Verdict(
        AGREES,
        f"{detail} The smallest error that it could have caught is {_percent(catches)}.",
        catches,
        (gap + half) / (size or 1),
    )


def _numeric(first: float, second: float, rtol: float) -> Verdict:
    if first == second:
        gap = 0.0
    else:
        gap = abs(first - second) / max(abs(first), abs(second)) if math.isfinite(first - second) else math.inf
    if gap > rtol:
        size = _percent(gap) if 1e-4 < gap < math.inf else f"{gap:.1g}"
        return Verdict(DIFFERS, f"{first:.10g} against {second:.10g}, a relative difference of {size}.", gap)
    return Verdict(AGREES, f"{first:.10g} against {second:.10g}. The tolerance is {rtol:g}, relative.", gap)


def _symbolic(first: Any, second: Any) -> Verdict:
    """A proof that the difference is zero, or a point at which it is not."""
    left, right = numbers.to_exact(first), numbers.to_exact(second)
    difference = left - right
    symbols = sorted(difference.free_symbols, key=str)
    if len({str(symbol) for symbol in symbols}) < len(symbols):
        raise ValueError(f"the two sides use different symbols with the same name, among {symbols}: define them once")
    cancelled = sorted(numbers.free_symbols(left, right) - set(symbols), key=str)  # each side needs them to be a number
    for attempt in range(1, 4):
        point = {symbol: _trial_value(symbol, attempt, k) for k, symbol in enumerate([*symbols, *cancelled])}
        values = [side.subs(point).evalf(40) for side in (left, right)]
        if all(v.is_number and v.is_finite for v in values) and abs(values[0] - values[1]) > 1e-30 * max(
            *map(abs, values), 1e-30
        ):
            place = f"At {spelled_out(point)} the" if point else "The"
            return Verdict(DIFFERS, f"{place} two sides are {values[0].evalf(6)} and {values[1].evalf(6)}.")
    if any(simplify(difference) == 0 for simplify in (factor, sp.expand, sp.simplify)):
        return Verdict(AGREES, "The difference is exactly 0." if symbols or left != right else _both(left))
    return Verdict(TOO_NOISY, "No trial point tells the two sides apart, but SymPy cannot prove them equal.")


def spelled_out(point: Mapping[sp.Symbol, Any]) -> str:
    """As "λ₁ = 2, μ = 1". A verdict is never typeset, so a symbol's name loses any TeX."""
    names = (sp.Symbol(re.sub(r"\\(?:text|mathrm)\b|[\\{}]", "", str(symbol))) for symbol in point)
    pairs = zip(names, point.values(), strict=True)
    return ", ".join(f"{sp.pretty(name, use_unicode=True)} = {value}" for name, value in pairs)


def _both(value: sp.Expr) -> str:
    return f"Both are exactly {value}." if value.is_Rational else "The difference is exactly 0."


def _trial_value(symbol: sp.Symbol, attempt: int, position: int) -> sp.Expr:
    """Small, unrelated values that respect what has been assumed about the symbol."""
    size = sp.Integer(attempt + position + 1) if symbol.is_integer else sp.Rational(attempt, sp.prime(position + 3))
    return -size if symbol.is_nonpositive else size


def _percent(share: float) -> str:
    return f"{100 * share:.0f}%" if share >= 0.1 else f"{100 * share:.2g}%"
