"""``check``: compares two results, shows the verdict, and stops the program if it is the wrong one."""

from html import escape
from typing import Any

from ..._model import numbers
from ..output import emit, is_static
from .compare import AGREES, DIFFERS, TOO_NOISY, Verdict, compare
from .rerun import rerun_html

_HEADINGS = {AGREES: ("✓", "Agrees"), DIFFERS: ("≠", "Differs"), TOO_NOISY: ("?", "Too noisy to tell")}
_COLOURS = {AGREES: "#2e9e5b", DIFFERS: "#3f8fd2", TOO_NOISY: "#c98a00"}
_FAILED = "#e0483e"


class CheckError(AssertionError):
    """A check did not reach the expected verdict. ``verdict`` is the one that it reached."""

    verdict: str


def check(
    first: Any,
    second: Any,
    label: str = "",
    *,
    expect: str = AGREES,
    resolution: float = 0.05,
    rtol: float = 1e-9,
) -> None:
    """Show whether two results agree, and raise an AssertionError unless the verdict is ``expect``.

    The verdict is ``"agrees"``, ``"differs"`` or ``"too noisy"``. Each side is a number, a SymPy
    expression, an ``Estimate``, or a list or array of these.

    - An estimate differs from a value outside its 99.99% interval. It is too noisy if that
      interval reaches further than the share ``resolution`` to each side.
    - Expressions agree only if SymPy proves that their difference is zero.
    - Floats agree to within the relative tolerance ``rtol``.

    >>> check(0.1 + 0.2, 0.3)
    Agrees. 0.3 against 0.3. The tolerance is 1e-09, relative.
    """
    if expect not in _HEADINGS:
        raise ValueError(f'expect must be "agrees", "differs" or "too noisy", got {expect!r}')
    if not isinstance(label, str):
        raise TypeError(f"label must be text, got {label!r}: give resolution and rtol by name")
    verdict = compare(first, second, numbers.positive("resolution", resolution), numbers.non_negative("rtol", rtol))
    announce(verdict, label, expect, rerun=rerun_html(first, second, expect, resolution) if is_static() else "")


def announce(verdict: Verdict, label: str, expect: str = AGREES, rerun: str = "", equations: str = "") -> None:
    """Show the verdict, and raise a CheckError if it is the wrong one. ``equations`` is a record for the build."""
    heading = _HEADINGS[verdict.kind][1]
    if expect != AGREES:
        heading += ", as expected" if verdict.kind == expect else f', but "{expect}" was expected'
    text = f"{heading}{': ' if label else ''}{label}. {verdict.detail}"
    emit({"text/plain": text, "text/html": _html(verdict, heading, label, verdict.kind == expect, equations) + rerun})
    if verdict.kind != expect:
        error = CheckError(text)
        error.verdict = verdict.kind
        raise error


def _html(verdict: Verdict, heading: str, label: str, passed: bool, equations: str) -> str:
    colour = _COLOURS[verdict.kind] if passed else _FAILED
    style = f"border-left:4px solid {colour};background:{colour}1a;padding:.4em .7em;margin:.3em 0;border-radius:3px"
    bound = "" if verdict.bound is None else f' data-bound="{verdict.bound:.3g}"'
    record = f' data-equations="{escape(equations)}"' if equations else ""
    return (
        f'<div class="aoi-check tex2jax_ignore mathjax_ignore" data-verdict="{verdict.kind}"{bound}{record} '
        f'style="{style}">'
        f'<strong><span aria-hidden="true">{_HEADINGS[verdict.kind][0] if passed else "✗"}</span> {escape(heading)}'
        f"</strong>{': ' if label else ''}{escape(label)}<br><small>{escape(verdict.detail)}</small></div>"
    )
