"""Reads a displayed equation, so that what is checked is what the reader sees.

SymPy's own parser guesses at notation such as E[XW; brief] or L'(s). This one is told what
each piece means, and refuses anything that it was not told.
"""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import sympy as sp

Tokens = tuple[str, ...]

_LAYOUT = re.compile(
    r"\\(?:begin|end)\{(?:aligned|gathered)\}|\\tag\{[^}]*\}|(?<=\\\\)\[[^\]]*\]|\\[hv]?phantom\{[^}]*\}"
)
_TOKEN = re.compile(r"\\(?:text|mathrm|mathbf|mathcal|operatorname)\{[^}]*\}|\\[A-Za-z]+|\\.|\S")
_SPACING = re.compile(r"&|~|\\[,;:! ]|\\(?:q?quad|left|right|[Bb]igg?[lr]?|displaystyle|limits)")
_SYNONYMS = {r"\tfrac": r"\frac", r"\dfrac": r"\frac", r"\times": r"\cdot", r"\geq": r"\ge", r"\log": r"\ln"}
_RELATIONS = ("=", r"\approx")
_JOINERS = (*_RELATIONS, "+", "-", r"\cdot", "/")
_CLOSING = {"(": ")", "[": "]", "{": "}", r"\{": r"\}"}
_STOPS = {*_JOINERS, *_CLOSING.values(), ",", ";", ".", r"\\", ""}
_STANDARD = {"e": sp.E, r"\infty": sp.oo, r"\exp(": sp.exp, r"\ln(": sp.log, r"\min(": sp.Min, r"\max(": sp.Max}


class Step(NamedTuple):
    """Two neighbouring sides. If the second is a rounded number, ``slack`` is half of its last digit."""

    left: Any
    right: Any
    slack: float | None


def tokens_of(tex: str) -> Tokens:
    found = [_SYNONYMS.get(token, token) for token in _TOKEN.findall(_LAYOUT.sub("", tex))]
    text = "\0".join(token for token in found if not _SPACING.fullmatch(token))
    text = re.sub(r"\{\0\}\0?", "", text)
    tokens = re.sub(r"(?<=[_^]\0)\{\0([^\0]+)\0\}", r"\1", text).split("\0")
    # A new line that starts or follows a sign goes on with the same equation.
    beside = zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False)
    return tuple(now for last, now, coming in beside if now != r"\\" or not {last, coming} & set(_JOINERS))


def read_steps(tex: str, meanings: Mapping[str, Any]) -> list[Step]:
    """The claim of each = and ≈ in the display."""
    return _Reader(tex, meanings).steps()


class _Reader:
    def __init__(self, tex: str, meanings: Mapping[str, Any]) -> None:
        self.tokens, self.at = tokens_of(tex), 0
        self.meanings = {tokens_of(phrase): value for phrase, value in {**_STANDARD, **meanings}.items()}
        self.open_integrals = 0

    def steps(self) -> list[Step]:
        steps = []
        while self.peek():
            left = self.expression()
            if self.peek() not in _RELATIONS:
                raise self.fault("expected =")
            while self.peek() in _RELATIONS:
                relation, start = self.take(), self.at
                right = self.expression()
                slack = None if relation == "=" else self.half_a_digit(start)
                steps.append(Step(left, right, slack))
                left = right
            if self.peek() not in (",", ";", ".", r"\\", ""):
                raise self.fault("expected the equation to end")
            while self.peek() in (",", ";", ".", r"\\", r"\text{and}"):
                self.take()
        return steps

    def half_a_digit(self, start: int) -> float:
        if not (number := re.fullmatch(r"-?\d+(?:\.(\d+))?", "".join(self.tokens[start : self.at]))):
            raise self.fault("expected a plain number after ≈")
        return float(0.5 * 10 ** -len(number[1] or ""))

    def expression(self) -> Any:
        total = -self.product() if self.skip("-") else self.product()
        while self.peek() in ("+", "-"):
            total = total + self.product() if self.take() == "+" else total - self.product()
        return total

    def product(self) -> Any:
        value = self.factor()
        while True:
            if self.skip("/"):
                value = value / self.factor()
                if self.starts_factor():
                    raise self.fault("a/bc is ambiguous, and needs brackets")
            elif self.skip(r"\cdot") or self.starts_factor():
                value = value * self.factor()
            else:
                return value

    def starts_factor(self) -> bool:
        return self.peek() not in _STOPS and not (self.open_integrals and self.peek() == "d" and self.peek(1) != "_")

    def factor(self) -> Any:
        value = self.atom()
        while self.peek() in ("^", "!"):
            value = value ** self.argument() if self.take() == "^" else sp.factorial(value)
        return value

    def argument(self) -> Any:
        """What TeX takes as one argument: a group, or a single token."""
        if self.peek() == "{":
            return self.bracketed(self.take())
        return sp.Integer(self.take()) if self.peek().isdigit() else self.phrase(most=1)

    def atom(self) -> Any:
        if self.match() is not None:
            return self.phrase()
        if self.peek().isdigit():
            digits = self.take()
            while self.peek().isdigit() or (self.peek() == "." and self.peek(1).isdigit()):
                digits += self.take()
            return sp.Rational(digits)
        if self.peek() in _CLOSING:
            return self.bracketed(self.take())
        commands: dict[str, Callable[[], Any]] = {
            r"\frac": self.fraction,
            r"\sqrt": lambda: sp.sqrt(self.argument()),
            r"\binom": lambda: sp.binomial(self.argument(), self.argument()),
            r"\ln": lambda: sp.log(self.factor()),
            r"\int": self.integral,
            r"\sum": self.sum,
            r"\lim": self.limit,
        }
        if self.peek() not in commands:
            raise self.fault("no meaning was given")
        return commands[self.take()]()

    def match(self, most: int | None = None) -> Tokens | None:
        """The longest phrase with a meaning that starts here."""
        ahead = self.tokens[self.at :][:most]
        return max((key for key in self.meanings if ahead[: len(key)] == key), key=len, default=None)

    def phrase(self, most: int | None = None) -> Any:
        if (key := self.match(most)) is None:
            raise self.fault("no meaning was given")
        self.at += len(key)
        meaning = self.meanings[key]
        if key[0] == r"\sum" and isinstance(meaning, list | tuple | range):
            return self.added((key[3 if key[2] == "{" else 2],), meaning)
        if key[-1] == "_":
            meaning = meaning(*(self.items(self.take()) if self.peek() == "{" else [self.argument()]))
            if callable(meaning) and not isinstance(meaning, sp.Expr):
                meaning = meaning(*self.items(self.need("(")))
        elif key[-1] in _CLOSING:
            meaning = meaning(*self.items(key[-1]))
        return sp.sympify(meaning) if isinstance(meaning, int | float) else meaning

    def items(self, opening: str) -> list[Any]:
        outside, self.open_integrals = self.open_integrals, 0
        items = [self.expression()]
        while self.skip(",") or self.skip(";"):
            items.append(self.expression())
        self.need(_CLOSING[opening])
        self.open_integrals = outside
        return items

    def bracketed(self, opening: str) -> Any:
        value, *others = self.items(opening)
        if others:
            return sp.ImmutableMatrix([[value, *others]])
        if opening == "[" and self.skip("_"):  # [F]_{x=a}^{b}
            variable, low = self.binding("=")
            self.need("^")
            return sp.limit(value, self.meanings[variable], self.argument()) - sp.limit(
                value, self.meanings[variable], low
            )
        return value

    def binding(self, *signs: str) -> tuple[Tokens, Any]:
        """The variable and the value in a group such as {k=0}. The variable need not have a meaning."""
        self.need("{")
        start = self.at
        while self.peek() not in signs:
            self.need(signs[0] if self.peek() in ("}", "") else self.peek())
        variable = self.tokens[start : self.at]
        self.take()
        return variable, self.items("{")[0]

    def fraction(self) -> Any:
        if self.tokens[self.at : self.at + 5] == ("{", "d", "}", "{", "d"):
            self.at += 5
            variable = self.items("{")[0]
            return sp.diff(self.product(), variable)
        return self.argument() / self.argument()

    def integral(self) -> Any:
        self.need("_")
        low = self.argument()
        self.need("^")
        high = self.argument()
        self.open_integrals += 1
        integrand = self.expression()
        self.open_integrals -= 1
        self.need("d")
        return sp.Integral(integrand, (self.phrase(), low, high))

    def sum(self) -> Any:
        self.need("_")
        variable, low = self.binding("=", r"\ge")
        high = self.argument() if self.skip("^") else sp.oo
        if low.is_Integer and high.is_Integer:
            return self.added(variable, range(low, high + 1))
        index = sp.Dummy(integer=True, nonnegative=low.is_nonnegative)
        return sp.Sum(self.added(variable, [index]), (index, low, high))

    def added(self, variable: Tokens, values: Any) -> Any:
        """The sum of the next product, read once with each value for the variable."""
        start, outside, terms = self.at, self.meanings, []
        for value in values:
            self.at, self.meanings = start, {**outside, variable: value}
            terms.append(self.product())
        if not terms:
            raise self.fault("the sum is empty, so its term cannot be checked")
        self.meanings = outside
        return sum(terms[1:], terms[0])

    def limit(self) -> Any:
        self.need("_")
        variable, point = self.binding(r"\to")
        return sp.limit(self.product(), self.meanings[variable], point)

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead] if self.at + ahead < len(self.tokens) else ""

    def take(self) -> str:
        self.at += 1
        return self.tokens[self.at - 1]

    def skip(self, token: str) -> bool:
        return self.peek() == token and bool(self.take())

    def need(self, token: str) -> str:
        if self.peek() != token:
            raise self.fault(f"expected {token}")
        return self.take()

    def fault(self, what: str) -> ValueError:
        place = " ".join(self.tokens[self.at : self.at + 8]) or "the end"
        return ValueError(f"{what}, at: {place}")
