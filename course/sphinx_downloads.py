"""A Sphinx extension that releases the problem sets, so that the book can offer them: to download, and to run."""

import shutil
from html import escape
from pathlib import Path, PurePosixPath
from typing import Any

from docutils import nodes
from sphinx.addnodes import download_reference
from sphinx.application import Sphinx

from publishing.installing import FOLDER
from publishing.launch import binder_link, colab_link

from .masters import load_masters
from .release import release

_SETS = "problem-sets"


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("builder-inited", _release)
    app.connect("doctree-resolved", _add_links)
    return {"parallel_read_safe": True}


def _release(app: Sphinx) -> None:
    # Not _build/assignments: that may hold private variants, which the book must not publish or replace.
    masters, released = load_masters(Path(app.srcdir) / "assignments"), Path(app.srcdir) / "_build" / _SETS
    release(masters, released)
    if app.builder.format == "html":  # Colab gets them from this folder
        (published := Path(app.outdir) / FOLDER / _SETS).mkdir(parents=True, exist_ok=True)
        for name in masters:
            shutil.copy(released / f"{name}.ipynb", published)


def _add_links(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """After each link that downloads a set come two that run it."""
    if app.builder.format != "html" or not (repository := app.config.aoilib_repository):
        return
    for download in list(doctree.findall(download_reference)):
        file = PurePosixPath(download["reftarget"])
        if file.match(f"{_SETS}/*.ipynb"):
            path = f"{_SETS}/{file.name}"
            places = {"Colab": colab_link(repository, path), "Binder": binder_link(repository, f"notebooks/{path}")}
            links = ", ".join(
                f'<a href="{escape(address)}" aria-label="{escape(download.astext())} in {place}">{place}</a>'
                for place, address in places.items()
            )
            download.parent.insert(download.parent.index(download) + 1, nodes.raw("", f" ({links})", format="html"))
