"""A part of a page that the reader can act on: data for the script, and a still for where no script runs."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any, TypeAlias

from ..output import emit, in_notebook, is_static
from .bundle import page_script, style

# Given a request from the script, the replies to send back one after another.
Responder: TypeAlias = Callable[[Any], Iterable[Any]]


@dataclass(frozen=True)
class Part:
    """``kind`` names a part in ``main.js``, and ``still`` is HTML."""

    kind: str
    data: dict[str, Any]
    still: str = ""

    def html(self) -> str:
        payload = json.dumps(self.data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
        return (
            f'<div class="aoi-part aoi-{self.kind} tex2jax_ignore mathjax_ignore" data-part="{self.kind}">'
            f'{self.still}<script type="application/json">{payload}</script></div>'
        )

    def show(self, fallback: dict[str, str], respond: Responder | None = None) -> None:
        """``fallback`` is what a terminal, a PDF or a notebook without widgets gets, by MIME type."""
        if is_static():
            emit({**fallback, "text/html": self.html()})
        elif in_notebook():
            from .widget import view_of

            emit({**fallback, **view_of(self.kind, self.data, respond)})
        else:
            emit(fallback)

    def save(self, file: Path, title: str) -> None:
        """Write a page that needs nothing else."""
        file.write_text(
            '<!DOCTYPE html>\n<html lang="en" class="aoi-alone"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
            f"<title>{escape(title)}</title><style>{style()}</style></head>\n"
            f"<body><main>{self.html()}</main>\n<script>{page_script()}</script></body></html>\n",
            encoding="utf-8",
        )
