"""Shows SymPy expressions, breaking the long ones over several lines."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from html import escape
from itertools import chain, count
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from ..._exact.shs import SHS
from ..output import emit, is_static

_LINE_WIDTH, _PHONE_WIDTH = 56, 30  # in characters: about what a printed page holds, and a phone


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
    wide = _aligned([line for name, value in named for line in _lines(name, value, _LINE_WIDTH)])
    bundle = {
        "text/plain": "\n".join(f"{name} = {value}" for name, value in named),
        "text/latex": rf"$\displaystyle {wide}$",
    }
    if is_static():
        # On a phone a name takes a line of its own, if its value needs the room.
        narrow = _aligned([_stacked(line) for name, value in named for line in _lines(name, value, _PHONE_WIDTH)])
        if max(_width(value) + _name_width(name) for name, value in named) > _PHONE_WIDTH:
            bundle["text/html"] = "".join(
                rf'<div class="math aoi-{kind}">\[{escape(tex)}\]</div>'
                for kind, tex in [("wide", wide), ("narrow", narrow)]
            )
    emit(bundle)


def _aligned(lines: list[str]) -> str:
    body = r" \\[0.6ex] ".join(lines)
    return rf"\begin{{aligned}} {body} \end{{aligned}}"


def _name_width(name: str) -> float:
    return len(
        re.sub(r"\\(?:text|mathrm|left|right)|[{}_^]", "", re.sub(r"\\(?!text|mathrm|left|right)[A-Za-z]+", "x", name))
    )


def _stacked(line: str) -> str:
    name, _, value = line.partition("&")
    return rf"&{name} \\ &\quad {value}" if _name_width(name) > 7 else f"&{name}{value}"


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


def _lines(name: str, value: sp.Expr, room: float, names: Iterator[str] | None = None) -> list[str]:
    if _width(value) <= room:
        return [f"{name} &= {_latex(value)}"]
    if value.is_Add:
        return _wrapped(name, value.as_ordered_terms(), room, _signed)
    names = names or chain([r"\mathcal{N}", r"\mathcal{D}"], (rf"\mathcal{{P}}_{{{k}}}" for k in count(1)))
    top, bottom = sp.fraction(value)
    if bottom == 1 and all(_width(factor) + 2 <= room for factor in sp.Mul.make_args(value)):
        return _wrapped(name, value.as_ordered_factors(), room, _multiplied)
    # Give each part that is too long a name, and a few lines of its own.
    parts = {}
    for factor in [*sp.Mul.make_args(top), *sp.Mul.make_args(bottom)]:
        if factor.as_base_exp()[0].is_Add and _width(factor) + 2 > room:
            parts[factor.as_base_exp()[0]] = sp.Symbol(next(names))
    top, bottom = top.xreplace(parts), bottom.xreplace(parts)
    if bottom != 1:
        whole = {side: sp.Symbol(next(names)) for side in (top, bottom) if side.is_Mul and _width(side) > room}
        top, bottom, parts = whole.get(top, top), whole.get(bottom, bottom), whole | parts
    lines = [f"{name} &= {_latex(top / bottom)}"]
    return lines + [line for part, stand_in in parts.items() for line in _lines(str(stand_in), part, room, names)]


def _wrapped(name: str, pieces: list[sp.Expr], room: float, write: Callable[[sp.Expr], str]) -> list[str]:
    """The terms of a sum, or the factors of a product, in as many lines as they need."""
    rows: list[list[sp.Expr]] = [[]]
    for piece in pieces:
        if rows[-1] and sum(_width(part) + 2 for part in [*rows[-1], piece]) > room:
            rows.append([])
        rows[-1].append(piece)
    first, *others = (" ".join(map(write, row)) for row in rows)
    goes_on = r"&\quad \times" if write is _multiplied else r"&\quad"
    return [f"{name} &= {first.removeprefix('+')}", *(f"{goes_on} {text}" for text in others)]


def _multiplied(factor: sp.Expr) -> str:
    return rf"\left({_latex(factor)}\right)" if factor.is_Add or factor.is_negative else _latex(factor)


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
