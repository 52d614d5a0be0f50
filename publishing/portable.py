"""Turns a chapter into a notebook in plain Markdown, which reads well with no MyST extension."""

import re
from pathlib import Path
from typing import Any

import jupytext

_DIRECTIVE = re.compile(
    r"^:::\{(?P<kind>[\w:-]+)\} ?(?P<title>.*)\n(?::\w+:.*\n)*(?P<body>(?s:.*?))^:::$", re.MULTILINE
)
_LINK_TO_A_PAGE = re.compile(r"\[([^\[\]]+)\]\((?:[\w-]+\.md(?:#[\w-]+)?|#[\w-]+)\)")


def portable_notebook(source: Path) -> Any:
    notebook = jupytext.read(source)
    notebook.metadata.pop("jupytext", None)
    cells = []
    for number, cell in enumerate(notebook.cells):
        tags = cell.metadata.pop("tags", [])
        cell.id = f"cell-{number}"
        if cell.cell_type == "markdown":
            # Other chapters may be elsewhere, and Jupyter names headings differently, so such links become text.
            cell.source = _DIRECTIVE.sub(_plain, _LINK_TO_A_PAGE.sub(r"\1", cell.source)).strip()
        # A removed cell guards the numbers in the text, and would only stop a reader who changes them.
        if cell.source and "remove-cell" not in tags:
            cells.append(cell)
    notebook.cells = cells
    return notebook


def _plain(match: re.Match[str]) -> str:
    kind, title, body = match["kind"].removeprefix("prf:"), match["title"], match["body"].strip()
    if kind == "solution-end":
        return ""
    if kind == "solution-start":
        return f"<details><summary>Solution (its code is folded below)</summary>\n\n{body}\n\n</details>"
    if kind == "admonition":  # a hint or an answer, to be opened
        return f"<details><summary>{title}</summary>\n\n{body}\n\n</details>"
    heading = title if title.lower().startswith(kind) else f"{kind.capitalize()}{': ' if title else ''}{title}"
    return f"**{heading}.**\n\n{body}"
