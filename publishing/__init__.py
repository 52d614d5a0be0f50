"""The Sphinx extension that builds the book."""

from typing import Any

from sphinx.application import Sphinx

from . import equations, execution, launch, pages, printing, side_by_side, source


def setup(app: Sphinx) -> dict[str, Any]:
    for part in (execution, side_by_side, equations, pages, launch, source, printing):
        part.connect(app)
    return {"parallel_read_safe": True}
