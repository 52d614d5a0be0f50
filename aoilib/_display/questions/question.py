"""``show.question``: a box that takes an answer, judges it, and offers hints."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import sympy as sp

from ..._model import numbers
from ..browser.part import Part


def question(
    prompt: str,
    answer: Any,
    *,
    choices: Sequence[str] | None = None,
    mistakes: Mapping[Any, str] | None = None,
    hints: Sequence[str] = (),
    why: str = "",
    unit: str = "",
    rtol: float = 0.01,
) -> None:
    """Show a box for an answer, which is a number or else one of the ``choices``.

    The reader may type a decimal, with a point or a comma, or a fraction. It is right if it is
    within the share ``rtol`` of ``answer``. ``mistakes`` maps a wrong answer to the reason why it
    is wrong. The ``hints`` are offered one at a time, and ``why`` is shown with the right answer.
    """
    if mistakes is not None and not isinstance(mistakes, Mapping):
        raise TypeError(f"mistakes must be a dict from a wrong answer to its reason, got {mistakes!r}")
    reasons, rtol = dict(mistakes or {}), numbers.positive("rtol", rtol)
    hints = [] if isinstance(hints, list | tuple) and not hints else numbers.sequence("hints", hints)
    options = None if choices is None else numbers.sequence("choices", choices)
    texts = {"prompt": [prompt], "why": [why], "unit": [unit], "each hint": hints, "each choice": options or []}
    for name, values in {**texts, "each reason in mistakes": list(reasons.values())}.items():
        if not all(isinstance(value, str) for value in values):
            raise TypeError(f"{name} must be text, got {next(v for v in values if not isinstance(v, str))!r}")
    if not prompt.strip():
        raise ValueError("prompt must ask something")

    right = _checked(answer, options)
    wrong = [_checked(value, options) for value in reasons]
    for value in wrong:
        if value == right or (options is None and abs(value - right) <= rtol * abs(right)):
            raise ValueError(f"mistakes must be wrong, but {value!r} would count as the answer {right!r}")
    data = {
        "prompt": prompt,
        "answer": right,
        "written": right if options else _written(answer, unit),
        "choices": options,
        "mistakes": list(zip(wrong, reasons.values(), strict=True)),
        "hints": hints,
        "why": why,
        "unit": unit,
        "rtol": float(rtol),
    }
    Part("question", data).show(_still(prompt, options, hints))


def _still(prompt: str, options: Sequence[str] | None, hints: Sequence[str]) -> dict[str, str]:
    asked = prompt + (f" Choose from: {'; '.join(options)}." if options else "")
    folded = "".join(f"<details><summary>Hint</summary>{escape(hint)}</details>" for hint in hints)
    return {
        "text/plain": " ".join([f"Question: {asked}", *(f"Hint: {hint}" for hint in hints)]),
        "text/html": f"<p><strong>Question:</strong> {escape(asked)}</p>{folded}",
    }


def _checked(value: Any, options: Sequence[str] | None) -> Any:
    if options is None:
        if numbers.free_symbols(number := numbers.real("answer, and each key of mistakes,", value)):
            raise TypeError(f"answer, and each key of mistakes, must be a number with no symbols, got {value}")
        return float(number)
    if len(set(options)) < max(2, len(options)):
        raise ValueError(f"choices must be two or more different answers, got {options}")
    if value not in options:
        raise ValueError(f"answer, and each key of mistakes, must be one of the choices {options}, got {value!r}")
    return str(value)


def _written(answer: Any, unit: str) -> str:
    decimal = f"{float(answer):,.0f}" if 1e4 <= abs(float(answer)) < 1e15 else f"{float(answer):.4g}"
    text = f"{answer}, or {decimal}" if isinstance(answer, sp.Rational) and answer.q > 1 else decimal
    return f"{text}{' ' * (unit not in ('', '%'))}{unit}"
