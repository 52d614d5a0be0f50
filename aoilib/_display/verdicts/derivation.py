"""``Derivation``: checks displayed equations, from their TeX."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import sympy as sp

from ..._model import numbers
from .check import announce
from .compare import AGREES, DIFFERS, Verdict, compare, spelled_out
from .tex import Step, read_steps

_TAG = re.compile(r"\\tag\{([^}]*)\}")
_RTOL = 1e-9

Meanings = Mapping[str, Any]


class Derivation:
    r"""A notation, in which displayed equations can be checked exactly as they are written.

    ``meanings`` maps each piece of TeX to a SymPy value. A piece that ends in ``(``, ``[`` or ``_``
    maps to a function of what follows it. A piece such as ``\sum_c`` maps to the values of its index.

    >>> x, a = sp.symbols("x a", positive=True)
    >>> steps = Derivation({"x": x, "a": a, "f(": lambda x: a * sp.exp(-a * x)})
    >>> steps.check(r"\int_0^\infty x f(x)\,dx = \frac{1}{a} \tag{1.1}")
    Agrees: equation (1.1), as displayed. The two sides are exactly equal.
    """

    def __init__(self, meanings: Meanings) -> None:
        self.meanings = dict(_checked(meanings))

    def check(
        self,
        *equations: str,
        where: Meanings | Sequence[Meanings] | None = None,
        at: Mapping[sp.Symbol, Any] | None = None,
        case: str = "",
        given: Sequence[str] = (),
    ) -> None:
        r"""Show whether every ``=`` in the equations holds, and raise an AssertionError unless it does.

        ``where`` adds meanings for this check. If it is a list, each of its entries is tried in turn.
        Where SymPy has no proof, ``at`` gives numbers for the symbols, and the sides must agree to
        nine digits. After ``\approx`` comes a number, which must be rightly rounded. ``case`` tells
        the reader of any special case that the meanings stand for, and ``given`` lists the
        numbers of nearby equations that are definitions or premises, and so are not checked.
        """
        if not equations or not all(isinstance(tex, str) and tex.strip() for tex in equations):
            raise TypeError(f"equations must be one or more pieces of TeX, got {equations!r}")
        premises = [str(number) for number in numbers.sequence("given", given)] if given else []
        variants = [where or {}] if where is None or isinstance(where, Mapping) else numbers.sequence("where", where)
        tags = [found[1] if (found := _TAG.search(tex)) else "" for tex in equations]
        judged = [
            (f"({tag})" if tag else f"display {place}", order, verdict)
            for place, (tag, tex) in enumerate(zip(tags, equations, strict=True), 1)
            for variant in variants
            for order, step in enumerate(self._steps(tex, tag, _checked(variant)), 1)
            for verdict in _judge(step, at)
        ]
        verdict = _summary(judged, len(variants), at)
        if premises:
            verb = "is" if len(premises) == 1 else "are"
            verdict = verdict._replace(detail=f"{verdict.detail} {_listed(premises)} {verb} taken as given.")
        numbered = [tag for tag in tags if tag]
        label = (
            f"{'equation' if len(equations) == 1 else 'equations'} {_listed(numbered)}" if numbered else "the working"
        )
        record = {**dict.fromkeys(premises), **{tag: tex for tag, tex in zip(tags, equations, strict=True) if tag}}
        announce(verdict, f"{label}, as displayed{', ' if case else ''}{case}", equations=json.dumps(record))

    def _steps(self, tex: str, tag: str, more: Meanings) -> list[Step]:
        try:
            return read_steps(tex, {**self.meanings, **more})
        except ValueError as error:
            raise ValueError(f"cannot read equation {tag or repr(tex)}: {error}") from None


def _checked(meanings: Any) -> Meanings:
    if not isinstance(meanings, Mapping) or not all(isinstance(key, str) and key.strip() for key in meanings):
        raise TypeError(f"meanings must be a dict from pieces of TeX to their values, got {meanings!r}")
    return meanings


def _judge(step: Step, at: Mapping[sp.Symbol, Any] | None) -> Iterator[Verdict]:
    left, right = (sp.sympify(side) for side in step[:2])
    if left.is_Matrix and right.is_Matrix and left.shape == right.shape:
        for pair in zip(left, right, strict=True):
            yield from _judge(Step(*pair, step.slack), at)
        return
    if at is None and step.slack is None:
        yield compare(left.doit(), right.doit(), 0, _RTOL)
        return
    point = {symbol: numbers.to_exact(value) for symbol, value in (at or {}).items()}
    left, right = (side.doit(integrals=False).subs(point) for side in (left, right))
    if unknown := numbers.free_symbols(left, right):
        raise ValueError(f"at must give a number for {', '.join(sorted(map(str, unknown)))}")
    # SymPy evaluates a single integral numerically, and a double one only in closed form.
    first, second = (float(value if (value := side.evalf(15)).is_Number else side.doit()) for side in (left, right))
    if step.slack is None:
        yield compare(first, second, 0, _RTOL)
    else:
        is_rounded = abs(first - second) <= step.slack * (1 + _RTOL)
        yield Verdict(AGREES if is_rounded else DIFFERS, f"{first:.10g} against {second:g}.", bound=0)


def _summary(judged: list[tuple[str, int, Verdict]], cases: int, at: Mapping[sp.Symbol, Any] | None) -> Verdict:
    for name, order, verdict in judged:
        if verdict.kind != AGREES:
            return Verdict(verdict.kind, f"At equals sign {order} of {name}: {verdict.detail}")
    steps = len({(name, order) for name, order, _ in judged})
    subject = "The two sides are" if steps == 1 else f"At each of the {steps} equals signs, the two sides are"
    exact = all("exactly" in verdict.detail for *_, verdict in judged)
    rounded = any(verdict.bound is not None for *_, verdict in judged)
    how = "exactly equal" if exact else "equal to nine digits" + ", or to those shown" * rounded
    point = f"{',' * rounded} at {spelled_out(at)}" if at else ""
    return Verdict(AGREES, f"{subject} {how}{point}{f', in {cases} cases' if cases > 1 else ''}.")


def _listed(tags: list[str]) -> str:
    names = [f"({tag})" for tag in tags]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
