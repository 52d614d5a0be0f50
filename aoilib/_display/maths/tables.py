"""Shows tables of results, and an SHS's table of transitions."""

import re
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import sympy as sp

from ..._exact.shs import SHS, table_in
from ..._simulation.estimate import Estimate
from ..output import emit, is_static

MAX_ROWS = 300

_TEX_SPECIALS = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Show a table. Its cells are text, numbers, estimates or SymPy expressions."""
    grid = [list(header), *(list(row) for row in rows)]
    if any(len(row) != len(header) for row in grid):
        raise ValueError(f"every row must have {len(header)} cells, one for each heading")
    widths = [max(len(_text(cell)) for cell in column) for column in zip(*grid, strict=True)]
    lines = ["  ".join(_text(cell).ljust(width) for cell, width in zip(row, widths, strict=True)) for row in grid]
    tex = [" & ".join(map(_tex, row)) for row in grid]
    tex_body = r" \\ ".join(tex[1:])
    bundle = {
        "text/plain": "\n".join(line.rstrip() for line in lines),
        "text/latex": rf"$\begin{{array}}{{{'l' * len(header)}}} {tex[0]} \\ \hline {tex_body} \end{{array}}$",
    }
    if is_static() or not any(_is_maths(cell) for row in grid for cell in row):
        bundle["text/html"] = html_table(grid)
    else:  # Colab would prefer the HTML, and leave the TeX in it as it is
        bundle["text/markdown"] = _markdown_table(grid)
    emit(bundle)


def html_table(grid: Sequence[Sequence[Any]]) -> str:
    """The first row is the header."""
    head = "".join(f'<th scope="col" style="text-align:left">{_html(cell)}</th>' for cell in grid[0])
    body = "".join(
        "<tr>" + "".join(f'<td style="text-align:left">{_html(cell)}</td>' for cell in row) + "</tr>"
        for row in grid[1:]
    )
    return (
        f'<div class="aoi-table" tabindex="0"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'
    )


def _markdown_table(grid: Sequence[Sequence[Any]]) -> str:
    header, *rows = ([_markdown(cell) for cell in row] for row in grid)
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, [":--"] * len(header), *rows])


def transitions(shs: SHS) -> None:
    """Show an SHS's transitions: the move, its rate, the reset, and what grows afterwards."""
    moves, growth = table_in(shs)
    if len(moves) > MAX_ROWS:
        raise ValueError(f"a table can show at most {MAX_ROWS} transitions, and this SHS has {len(moves):,}")
    rows = []
    for number, (origin, target, rate, reset) in enumerate(moves, 1):
        after = _vector(0 if part is None else sp.Symbol(f"x_{part}") for part in reset)
        rows.append([number, f"{origin} → {target}", rate, after, _vector(growth[target])])
    table(["row", "move", "rate", "new x", "then grows"], rows)


def _vector(values: Iterable[Any]) -> sp.ImmutableMatrix:
    return sp.ImmutableMatrix([list(values)])


def _is_maths(cell: Any) -> bool:
    return isinstance(cell, sp.Basic | sp.MatrixBase)


def _text(cell: Any) -> str:
    if isinstance(cell, Estimate):
        return f"{cell.value:.4g} (no error bar)" if cell.caveat else repr(cell)
    if isinstance(cell, sp.MatrixBase):
        return str(list(cell))
    return f"{cell:.4g}" if isinstance(cell, float) else str(cell)


def _html(cell: Any) -> str:
    if _is_maths(cell):
        return rf'<span class="math">\({escape(sp.latex(cell))}\)</span>'
    return f'<span class="tex2jax_ignore mathjax_ignore">{escape(_text(cell))}</span>'


def _markdown(cell: Any) -> str:
    if _is_maths(cell):
        return "$" + str(sp.latex(cell)).replace("|", r"\vert{}") + "$"  # a bar would end the cell
    text = re.sub(r"[\\`*_~<>&|$\[\]\n]", lambda match: f"&#{ord(match[0])};", _text(cell))
    return text.replace("&#36;", "<span>&#36;</span>")  # MathJax pairs dollars only within one element


def _tex(cell: Any) -> str:
    if _is_maths(cell):
        return str(sp.latex(cell))
    text = re.sub(r"[\\~^#$%&_{}]", lambda match: _TEX_SPECIALS.get(match[0], "\\" + match[0]), _text(cell))
    return rf"\text{{{text}}}"
