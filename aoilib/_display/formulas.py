"""Shows SymPy expressions, breaking the long ones over several lines."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from .._exact.shs import SHS
from .output import emit

_LINE_WIDTH = 62  # in characters, about what a printed page holds


def formulas(named: Mapping[Any, Any]) -> None:
    """Show ``name = expression`` for each entry. A name is LaTeX, or a SymPy expression."""
    _show(
        (name if isinstance(name, str) else sp.latex(name), sp.sympify(value, strict=True))
        for name, value in named.items()
    )


def equations(table: SHS) -> None:
    """Show the linear equations for an SHS's mean age."""
    _show((sp.latex(equation.lhs), equation.rhs) for equation in table.equations())


def _show(pairs: Iterable[tuple[str, sp.Expr]]) -> None:
    named = list(pairs)
    lines = [line for name, value in named for line in _lines(name, value)]
    body = r" \\[0.6ex] ".join(lines)
    text = "\n".join(f"{name} = {value}" for name, value in named)
    emit({"text/plain": text, "text/latex": rf"$\displaystyle \begin{{aligned}} {body} \end{{aligned}}$"})


def _width(expression: sp.Expr) -> float:
    """Roughly how many characters wide the expression is when typeset."""
    if expression.is_Add:
        return sum(_width(term) + 2 for term in expression.args) - 2
    top, bottom = sp.fraction(expression)
    if bottom != 1:
        return max(_width(top), _width(bottom))
    if expression.is_Mul:
        return sum(_width(factor) + 1.5 * factor.is_Add for factor in expression.args)
    if expression.is_Pow:
        return _width(expression.base) + 2 * expression.base.is_Add + 0.3 * _width(expression.exp)
    if expression.is_Symbol:
        return 1.2 + 0.6 * len(re.sub(r"^\\?[A-Za-z]+|\\text|[_{}]", "", expression.name))
    return sum(map(_width, expression.args)) + 3 if expression.args else len(str(expression))


def _lines(name: str, value: sp.Expr) -> list[str]:
    if _width(value) <= _LINE_WIDTH:
        return [f"{name} &= {sp.latex(value)}"]
    if value.is_Add:
        return _wrapped(name, value)
    # Give the longest sum in a product or a fraction a name, and a few lines of its own.
    sums = [factor for factor in sp.Mul.make_args(value) if factor.is_Add]
    if not sums:
        return [f"{name} &= {sp.latex(value)}"]
    longest = max(sums, key=_width)
    stand_in = sp.Symbol(r"\mathcal{N}")
    shortened = sp.Mul(*(stand_in if factor == longest else factor for factor in sp.Mul.make_args(value)))
    return [f"{name} &= {sp.latex(shortened)}", *_wrapped(rf"\text{{where }} {stand_in}", longest)]


def _wrapped(name: str, total: sp.Expr) -> list[str]:
    rows: list[list[sp.Expr]] = [[]]
    for term in total.as_ordered_terms():
        if rows[-1] and sum(_width(part) + 2 for part in [*rows[-1], term]) > _LINE_WIDTH:
            rows.append([])
        rows[-1].append(term)
    texts = [" ".join(_signed(term) for term in row) for row in rows]
    return [f"{name} &= {texts[0].removeprefix('+')}", *(rf"&\quad {text}" for text in texts[1:])]


def _signed(term: sp.Expr) -> str:
    text = sp.latex(term)
    return text if text.startswith("-") else f"+ {text}"
