"""The Sphinx extension that builds the book."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sphinx.application import Sphinx

# The project that holds this package, the library, and their settings.
ROOT = Path(__file__).parents[1]


def setup(app: "Sphinx") -> dict[str, Any]:
    # Imported here, so that the modules that write notebooks can be used without loading Sphinx.
    from . import equations, execution, launch, pages, printing, side_by_side, source

    for part in (execution, side_by_side, equations, pages, launch, source, printing):
        part.connect(app)
    return {"parallel_read_safe": True}
