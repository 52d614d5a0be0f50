"""Factors rational expressions with FLINT. SymPy's own ``factor`` can take minutes over an MGF."""

import math
from functools import cache
from typing import Any

import flint
import sympy as sp

_LIGHT_LOAD = {"s": 0, "mu": 1}  # every other symbol is small


def factor(expression: Any) -> sp.Expr:
    """The expression as one fraction in lowest terms, with both parts factored.

    Anything other than a sum, a product or a whole power, such as exp(x), is left as it is.

    >>> rho = sp.Symbol("rho")
    >>> factor(1 / (1 - rho) - 1)
    rho/(1 - rho)
    """
    whole = sp.sympify(expression, strict=True)
    if not isinstance(whole, sp.Expr) or whole.is_Matrix:
        raise TypeError(f"expression must be a number or a SymPy expression, got {expression!r}")
    if isinstance(whole, sp.Piecewise):
        return sp.Piecewise(*((factor(value), condition) for value, condition in whole.args))
    atoms = sorted(_atoms(whole), key=sp.default_sort_key)
    if not atoms or whole.has(sp.oo, -sp.oo, sp.zoo, sp.nan, sp.Float):
        return whole
    ring: Any = flint.fmpz_mpoly_ctx.get(("x", len(atoms)), "lex")
    variables = dict(zip(atoms, ring.gens(), strict=True))

    @cache
    def fraction(part: sp.Expr) -> tuple[Any, Any]:
        if part in variables:
            return variables[part], ring.constant(1)
        if part.is_Rational:
            return ring.constant(int(part.p)), ring.constant(int(part.q))
        if part.is_Pow:
            top, bottom = fraction(part.base)[:: 1 if part.exp > 0 else -1]
            return top ** abs(int(part.exp)), bottom ** abs(int(part.exp))
        top, bottom = fraction(part.args[0])
        for above, below in map(fraction, part.args[1:]):
            top, bottom = (top * below + above * bottom if part.is_Add else top * above), bottom * below
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        return top, bottom

    numerator, denominator = fraction(whole)
    if denominator.is_zero():
        raise ZeroDivisionError(f"the denominator of {whole} is 0")
    (above, tops), (below, bottoms) = _factors(numerator, atoms), _factors(denominator, atoms)
    return sp.Mul(sp.Rational(above, below), *tops, *(1 / part for part in bottoms))


def _atoms(expression: sp.Expr) -> set[sp.Expr]:
    found, seen, pending = set(), set(), [expression]
    while pending:
        part = pending.pop()
        if part in seen or part.is_Rational:
            continue
        seen.add(part)
        if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer):
            pending += part.args
        else:
            found.add(part)
    return found


def _factors(polynomial: Any, atoms: list[sp.Expr]) -> tuple[int, list[sp.Expr]]:
    constant, parts = polynomial.factor()
    point = [_LIGHT_LOAD.get(atom.name, 0.05) if atom.is_Symbol else 0.05 for atom in atoms]
    powers = []
    for part, multiplicity in parts:
        terms = [(int(value), [int(n) for n in exponents]) for exponents, value in part.terms()]
        sign = _natural_sign(terms, point)
        constant *= sign**multiplicity
        powers.append(sp.Add(*(sp.Mul(sign * value, *map(pow, atoms, n)) for value, n in terms)) ** int(multiplicity))
    return int(constant), powers


def _natural_sign(terms: list[tuple[int, list[int]]], point: list[float]) -> int:
    """The sign that most terms have, or else the one that is positive at a light load: 1 - ρ, not ρ - 1."""
    balance = sum(1 if value > 0 else -1 for value, _ in terms)
    if 2 * abs(balance) >= len(terms):
        return 1 if balance > 0 else -1
    largest = max(abs(value) for value, _ in terms)
    return -1 if sum(value / largest * math.prod(map(pow, point, n)) for value, n in terms) < 0 else 1
