"""Turns a page into a reader's notebook: plain Markdown, with no guards, and with its solutions shut."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jupytext
import nbformat

from .guards import without_guards

_SOLUTION = re.compile(
    r"^:::\{solution-start\}.*\n(?::\w+:.*\n)*(?P<words>(?s:.*?))^:::$(?P<rest>(?s:.*?))^:::\{solution-end\}\n:::$",
    re.MULTILINE,
)
_CODE_CELL = re.compile(r"^```\{code-cell\}.*\n(?:---\n(?s:.*?)^---\n|(?::\w+:.*\n)*)\n?", re.MULTILINE)
_DIRECTIVE = re.compile(
    r"^:::\{(?P<kind>[\w:-]+)\} ?(?P<title>.*)\n(?::\w+:.*\n)*(?P<body>(?s:.*?))^:::$", re.MULTILINE
)
_AUTODOC = re.compile(r"^```\{eval-rst\}\n(?s:.*?)^```$", re.MULTILINE)
_LINK = re.compile(r"\[(?P<text>[^\[\]]+)\]\((?P<target>[\w-]+\.md(?:#[\w-]+)?|#[\w-]+)\)")
_DOWNLOAD = re.compile(r"\{download\}`(?P<text>[^`]+?) <(?P<target>[^`]+)>`")
_ROOM_TO_WORK = "```{code-cell} ipython3\n# Work on the exercise here, or paste its solution's code and run it.\n```"


def portable_notebook(source: Path, address_of: Callable[[str], str | None] = lambda target: None) -> Any:
    """``address_of`` says where a link to a page or a file of the book now leads. With no address, it becomes text."""

    def relink(match: re.Match[str]) -> str:
        address = address_of(match["target"])
        return f"[{match['text']}]({address})" if address else match["text"]

    notebook = jupytext.reads(_SOLUTION.sub(_shut, source.read_text(encoding="utf-8")), fmt="md:myst")
    notebook.metadata = {"kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"}}
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        if cell.cell_type == "code":
            cell.source = without_guards(cell)
        else:
            text = _DOWNLOAD.sub(relink, _LINK.sub(relink, cell.source))
            cell.source = _AUTODOC.sub(_names_to_look_up, _DIRECTIVE.sub(_plain, text)).strip()
        cell.metadata.pop("tags", None)
        if cell.metadata.get("jupyter", {}).get("source_hidden"):
            cell.metadata.cellView = "form"  # Colab's word for folded code
    notebook.cells = [cell for cell in notebook.cells if cell.source]
    return nbformat.from_dict(notebook)


def _shut(solution: re.Match[str]) -> str:
    """The code becomes text, since Run All would run a cell, and not every editor can fold one."""
    body = solution["words"].strip() + _CODE_CELL.sub("```python\n", solution["rest"])
    return f"{_folded('Solution', body)}\n\n{_ROOM_TO_WORK}"


def _plain(match: re.Match[str]) -> str:
    kind, title, body = match["kind"].removeprefix("prf:"), match["title"], match["body"].strip()
    if kind == "admonition":  # a hint or an answer, to be opened
        return _folded(title, body)
    heading = title if title.lower().startswith(kind) else f"{kind.capitalize()}{': ' if title else ''}{title}"
    return f"**{heading}{'' if heading.endswith('?') else '.'}**\n\n{body}"


def _folded(title: str, body: str) -> str:
    return f"<details><summary>{title}</summary>\n\n{body.strip()}\n\n</details>"


def _names_to_look_up(block: re.Match[str]) -> str:
    """Only Sphinx can fill in the docstrings, but a notebook can ask for them."""
    names = re.findall(r"^\.\. auto\w+:: (?:aoilib\.)?([a-zA-Z][\w.]*)", block[0], re.MULTILINE)
    return f"Ask Python about these, with `help`: {', '.join(f'`aoilib.{name}`' for name in names)}."
