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
    """``kind`` names a part in ``main.js``."""

    kind: str
    data: dict[str, Any]

    def html(self, still: str = "") -> str:
        payload = json.dumps(self.data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
        return (
            f'<div class="aoi-part aoi-{self.kind} tex2jax_ignore mathjax_ignore" data-part="{self.kind}">'
            f'{still}<script type="application/json">{payload}</script></div>'
        )

    def show(self, still: dict[str, str], respond: Responder | None = None) -> None:
        """``still`` is what a reader gets where no script runs, by MIME type. It has plain text and HTML."""
        if is_static():
            emit({**still, "text/html": self.html(still["text/html"])})
        elif in_notebook():
            from .widget import show_live

            show_live(self.kind, self.data, still, respond)
        else:
            emit(still)

    def save(self, file: Path, title: str, still: str) -> None:
        """Write a page that needs nothing else. ``still`` is HTML."""
        file.write_text(
            '<!DOCTYPE html>\n<html lang="en" class="aoi-alone"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
            f"<title>{escape(title)}</title><style>{style()}</style></head>\n"
            f"<body><main>{self.html(still)}</main>\n<script>{page_script()}</script></body></html>\n",
            encoding="utf-8",
        )
