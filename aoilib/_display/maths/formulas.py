"""Shows SymPy expressions, breaking the long ones over several lines."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from ..._exact.shs import SHS
from ..output import emit

_LINE_WIDTH = 62  # in characters, about what a printed page holds


def formulas(named: Mapping[Any, Any]) -> None:
    """Show ``name = expression`` for each entry. A name is LaTeX, or a SymPy expression."""
    _show(
        (name if isinstance(name, str) else _latex(name), sp.sympify(value, strict=True))
        for name, value in named.items()
    )


def equations(table: SHS) -> None:
    """Show the linear equations for an SHS's mean age."""
    _show((_product(equation.lhs), _gathered(equation.rhs)) for equation in table.equations())


def _is_unknown(symbol: sp.Symbol) -> bool:
    return bool(symbol.name.startswith("v_{"))


def _gathered(side: sp.Expr) -> sp.Expr:
    return sp.collect(side, sorted(filter(_is_unknown, side.free_symbols), key=str))


def _product(side: sp.Expr) -> str:
    """The rate first, and then the unknown."""
    rate, unknown = side.as_independent(*filter(_is_unknown, side.free_symbols), as_Add=False)
    return rf"\left({_latex(rate)}\right) {_latex(unknown)}" if rate.is_Add else _latex(side)


def _show(pairs: Iterable[tuple[str, sp.Expr]]) -> None:
    named = list(pairs)
    lines = [line for name, value in named for line in _lines(name, value)]
    body = r" \\[0.6ex] ".join(lines)
    text = "\n".join(f"{name} = {value}" for name, value in named)
    emit({"text/plain": text, "text/latex": rf"$\displaystyle \begin{{aligned}} {body} \end{{aligned}}$"})


def _width(expression: sp.Expr) -> float:
    """Roughly how many characters wide the expression is when typeset."""
    if isinstance(expression, sp.MatrixBase):
        return 0  # it cannot be broken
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
        return [f"{name} &= {_latex(value)}"]
    if value.is_Add:
        return _wrapped(name, value)
    # Give the longest sum in a product or a fraction a name, and a few lines of its own.
    sums = [factor for factor in sp.Mul.make_args(value) if factor.is_Add]
    if not sums:
        return [f"{name} &= {_latex(value)}"]
    longest = max(sums, key=_width)
    stand_in = sp.Symbol(r"\mathcal{N}")
    shortened = sp.Mul(*(stand_in if factor == longest else factor for factor in sp.Mul.make_args(value)))
    return [f"{name} &= {_latex(shortened)}", *_wrapped(rf"\text{{where }} {stand_in}", longest)]


def _wrapped(name: str, total: sp.Expr) -> list[str]:
    rows: list[list[sp.Expr]] = [[]]
    for term in total.as_ordered_terms():
        if rows[-1] and sum(_width(part) + 2 for part in [*rows[-1], term]) > _LINE_WIDTH:
            rows.append([])
        rows[-1].append(term)
    texts = [" ".join(_signed(term) for term in row) for row in rows]
    return [f"{name} &= {texts[0].removeprefix('+')}", *(rf"&\quad {text}" for text in texts[1:])]


def _latex(expression: sp.Expr) -> str:
    """LaTeX in which a sum starts with a positive term: 1 - ρ, and not -ρ + 1."""
    return str(_Printer().doprint(expression))


class _Printer(LatexPrinter):  # type: ignore[misc]
    def _as_ordered_terms(self, expr: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        terms = list(super()._as_ordered_terms(expr, order))
        first = next((k for k, term in enumerate(terms) if not term.could_extract_minus_sign()), 0)
        return [terms.pop(first), *terms]


def _signed(term: sp.Expr) -> str:
    text = _latex(term)
    return text if text.startswith("-") else f"+ {text}"
