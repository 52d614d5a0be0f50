"""A Sphinx extension that releases the problem sets, so that the book can offer them for download."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from .masters import load_masters
from .release import release


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("builder-inited", _release)
    return {"parallel_read_safe": True}


def _release(app: Sphinx) -> None:
    # Not _build/assignments: that may hold private variants, which the book must not publish or replace.
    release(load_masters(Path(app.srcdir) / "assignments"), Path(app.srcdir) / "_build" / "problem-sets")
