"""Checks on arguments, and the rule that numbers give floats while SymPy values stay exact."""

import math
from collections.abc import Iterable, Mapping, Set
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import NDArray

Scalar: TypeAlias = Any  # a float or a SymPy expression, which has no type information
Floats: TypeAlias = NDArray[np.float64]


def is_exact(*values: object) -> bool:
    """Whether any of the values is a SymPy expression."""
    return any(isinstance(value, sp.Expr) for value in values)


def free_symbols(*values: object) -> set[sp.Symbol]:
    return {s for value in values if isinstance(value, sp.Expr) for s in value.free_symbols}


def to_exact(value: Scalar) -> sp.Expr:
    """The value without floats: 0.1 becomes 1/10."""
    expression = sp.sympify(value)
    floats = expression.atoms(sp.Float)
    return expression.xreplace({f: sp.nsimplify(f, rational=True) for f in floats})


def real(name: str, value: object) -> Scalar:
    """A finite real number as a float, or a SymPy expression as it is."""
    if type(value) in (float, int) and math.isfinite(number := float(value)):  # type: ignore[arg-type]
        return number
    if isinstance(value, sp.Expr) and not isinstance(value, sp.Float):
        if value.is_real is False or value is sp.nan:
            raise ValueError(f"{name} must be a finite real number, got {value}")
        return to_exact(value)
    if isinstance(value, bool) or not isinstance(value, Real | sp.Float):
        raise TypeError(f"{name} must be a number or a SymPy expression, got {value!r}")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be a finite real number, got {value}")
    return float(value)


def is_zero(value: Scalar) -> bool:
    return value == 0 if isinstance(value, (int, float)) else bool(sp.sympify(value).is_zero)


def is_negative(value: Scalar) -> bool:
    """True only if the value is known to be negative; a plain symbol is not."""
    return bool(value.is_negative if isinstance(value, sp.Expr) else value < 0)


def positive(name: str, value: object) -> Scalar:
    number = real(name, value)
    if is_negative(number) or is_zero(number):
        raise ValueError(f"{name} must be positive, got {value}")
    return number


def non_negative(name: str, value: object) -> Scalar:
    number = real(name, value)
    if is_negative(number):
        raise ValueError(f"{name} must be 0 or more, got {value}")
    return number


def probability(name: str, value: object) -> Scalar:
    number = real(name, value)
    if is_negative(number) or is_negative(1 - number):
        raise ValueError(f"{name} must be a probability, from 0 to 1, got {value}")
    return number


def sums_to_one(values: Iterable[Scalar]) -> bool:
    total = sum(values)
    if free_symbols(total):
        return is_zero(sp.simplify(to_exact(total) - 1))
    return abs(float(total) - 1) < 1e-9


def whole(name: str, value: object, minimum: int) -> int:
    """An integer of at least ``minimum``. A float such as 1e6 is accepted."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number, got {value!r}")
    if int(value) < minimum:
        raise ValueError(f"{name} must be at least {minimum}, got {value}")
    return int(value)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def sequence(name: str, values: object) -> tuple[Any, ...]:
    """A non-empty, ordered collection as a tuple."""
    if not isinstance(values, Iterable) or isinstance(values, str | bytes | Mapping | Set):
        raise TypeError(f"{name} must be a list, got {values!r}")
    items = tuple(values)
    if not items:
        raise ValueError(f"{name} must not be empty")
    return items


def floats(name: str, values: object) -> Floats:
    """A number or an array of numbers, none of them NaN."""
    try:
        raw = np.asarray(values)
        if raw.dtype.kind not in "iufO":
            raise TypeError
        array = raw.astype(float)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a real number or an array of them, got {values!r}") from None
    if np.isnan(array).any():
        raise ValueError(f"{name} must be a number, not NaN or None")
    return array


def probabilities(name: str, values: object) -> Floats:
    array = floats(name, values)
    if ((array < 0) | (array > 1)).any():
        raise ValueError(f"{name} must be a probability, from 0 to 1, got {values}")
    return array


def limits(lb: float | None, ub: float | None) -> tuple[float, float]:
    """The range of an ``expect``."""
    low, high = floats("lb", -math.inf if lb is None else lb), floats("ub", math.inf if ub is None else ub)
    for name, given, limit in (("lb", lb, low), ("ub", ub, high)):
        if limit.ndim:
            raise TypeError(f"{name} must be one number, got {given!r}")
    if low > high:
        raise ValueError(f"lb must not exceed ub, got {lb} and {ub}")
    return float(low), float(high)


def uniform_draws(size: Any, random_state: Any) -> Floats:
    """What an ``rvs`` starts from."""
    shape = () if size is None else [whole("size", n, 0) for n in np.atleast_1d(size).tolist()]
    try:
        rng = random_state if isinstance(random_state, np.random.RandomState) else np.random.default_rng(random_state)
    except (TypeError, ValueError) as error:
        raise type(error)(f"random_state must be a seed or a NumPy generator, got {random_state!r}") from None
    return np.asarray(rng.random(shape))


def unwrap(array: NDArray[Any]) -> Any:
    """A plain number for a scalar argument, and an array for an array."""
    return array.item() if array.ndim == 0 else array
