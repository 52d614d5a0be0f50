"""Formulas that warn when ``subs`` gives them numbers at which they do not hold.

A ``Piecewise`` would carry the condition too, but could not be factored, solved or compared as the
bare formula can. So the formula stays bare to all of SymPy, and only its own ``subs`` differs.
"""

import functools
import inspect
from collections.abc import Callable, Iterator
from typing import Any, ParamSpec, TypeAlias

import sympy as sp

from .errors import DivergentError, UnstableError, warn_of_accuracy
from .numbers import Scalar
from .service import ServiceTime

Arguments = ParamSpec("Arguments")
Convert: TypeAlias = Callable[[Scalar], Scalar]
Trial: TypeAlias = Callable[[Convert], Scalar]


def watched(function: Callable[Arguments, Scalar]) -> Callable[Arguments, Scalar]:
    """For a function that refuses numbers outside its conditions, but cannot judge symbols."""

    @functools.wraps(function)
    def wrapper(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Scalar:
        return watching(function(*arguments, **keywords), functools.partial(_repeat, wrapper, arguments, keywords))

    return wrapper


def watching(formula: Scalar, trial: Trial | None, earlier: tuple[Any, ...] = ()) -> Scalar:
    """``trial(convert)`` is run once the symbols have numbers, and gives the right value or the refusal."""
    formula = formula.bare() if isinstance(formula, _Watched) else formula
    if trial is None or type(formula) not in _KINDS or not formula.free_symbols:
        return formula
    copy = sp.Basic.__new__(_KINDS[type(formula)], *formula.args)
    copy.is_commutative, copy.trial, copy.earlier = formula.is_commutative, trial, earlier
    return copy


def _repeat(
    function: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any], convert: Convert
) -> Scalar:
    def changed(value: Any) -> Any:
        if isinstance(value, ServiceTime):
            return value.converted(convert)
        return convert(value) if isinstance(value, sp.Expr) else value

    return function(*map(changed, arguments), **{name: changed(value) for name, value in keywords.items()})


def _number(substitutions: tuple[Any, ...], value: Scalar) -> float:
    for arguments, keywords in substitutions:
        value = sp.sympify(value).subs(*arguments, **keywords)
    return float(value)


def _judge(result: sp.Expr, trial: Trial, convert: Convert) -> None:
    try:
        found, expected = complex(result), float(trial(convert))
    except (UnstableError, DivergentError) as error:
        warn_of_accuracy(f"the formula does not hold at these values. {error}")
    except (TypeError, ValueError):
        pass  # a symbol is left in a parameter, or this is a limit such as a rate of 0
    else:
        if abs(found - expected) > 1e-7 * abs(expected) + 1e-15:
            warn_of_accuracy(
                f"the formula is 0/0 at these values, or nearly so. With plain numbers it is {expected:.10g}"
            )


class _Watched:
    args: tuple[Any, ...]
    func: Any
    trial: Trial | None = None  # SymPy makes parts of a formula with its class, and they have none
    earlier: tuple[Any, ...] = ()  # the substitutions so far

    def bare(self) -> sp.Expr:
        return self.func(*self.args, evaluate=False)

    def subs(self, *arguments: Any, **keywords: Any) -> Scalar:
        arguments = tuple(
            list(a) if isinstance(a, Iterator) else a.copy() if isinstance(a, dict) else a for a in arguments
        )
        result, substitutions = self.bare().subs(*arguments, **keywords), (*self.earlier, (arguments, keywords))
        # SymPy's limits, and the library's own checks, probe a formula outside its conditions on purpose.
        caller = getattr(inspect.currentframe(), "f_back", None)
        is_probe = caller and caller.f_globals.get("__name__", "").partition(".")[0] in ("sympy", "aoilib")
        if self.trial and not result.free_symbols and not is_probe:
            _judge(result, self.trial, functools.partial(_number, substitutions))
        return watching(result, self.trial, substitutions)

    def __eq__(self, other: object) -> bool:
        return bool(self.bare() == (other.bare() if isinstance(other, _Watched) else other))

    def __hash__(self) -> int:
        return hash(self.bare())

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return watching, (self.bare(), self.trial, self.earlier)


def _watched_kind(base: type) -> type:
    """It has its base's name, by which SymPy orders and prints terms."""
    return type(base.__name__, (_Watched, base), {"func": property(lambda self: base)})


_KINDS = {base: _watched_kind(base) for base in (sp.Add, sp.Mul, sp.Pow)}
