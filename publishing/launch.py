"""Puts links at the top of each chapter: to download it, and to run it."""

from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

from . import ROOT
from .addresses import find_addresses
from .installing import FOLDER, add_first_cell
from .portable import portable_notebook

# Colab opens notebooks only from GitHub, so the workflow copies the site's folder of notebooks to this branch.
COLAB_BRANCH = "published-notebooks"

_HELP_PAGE = "chapters/running"


def connect(app: Sphinx) -> None:
    app.add_config_value("aoilib_repository", "", "html")
    app.add_config_value("aoilib_site", "", "html")
    app.connect("config-inited", _settle_addresses)
    app.connect("html-page-context", _add_links)


def binder_link(repository: str, path: str) -> str:
    """``path`` is from the top of the repository."""
    return f"https://mybinder.org/v2/gh/{repository}/HEAD?urlpath={quote(f'lab/tree/{path}')}"


def colab_link(repository: str, path: str) -> str:
    """``path`` is within the site's folder of notebooks."""
    return f"https://colab.research.google.com/github/{repository}/blob/{COLAB_BRANCH}/{quote(path)}"


def _settle_addresses(app: Sphinx, config: Config) -> None:
    try:
        config.aoilib_repository, config.aoilib_site = find_addresses(ROOT)
    except ValueError as error:
        raise ConfigError(str(error)) from None


def _add_links(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
    if "kernelspec" not in app.env.metadata.get(page, {}):
        return
    source = Path(app.env.doc2path(page))
    notebook = portable_notebook(source)
    if not any(cell.cell_type == "code" for cell in notebook.cells):
        return
    add_first_cell(notebook, ROOT)
    # A problem set has its chapter's plain name, and a browser that reads from disk will not rename a download.
    plain, download = f"{source.stem}.ipynb", f"chapter-{source.stem}.ipynb"
    (folder := Path(app.outdir) / FOLDER).mkdir(exist_ok=True)
    for name in (download, plain):  # others may have linked to the plain name
        nbformat.write(notebook, folder / name)
    links = [f'<a href="{escape(context["pathto"](f"{FOLDER}/{download}", True))}" download>Download the notebook</a>']
    if repository := app.config.aoilib_repository:
        links.append(f'<a href="{escape(colab_link(repository, download))}">Open in Colab</a>')
        links.append(f'<a href="{escape(binder_link(repository, f"notebooks/{plain}"))}">Run it in Binder</a>')
    if _HELP_PAGE in app.env.found_docs:
        links.append(f'<a href="{escape(context["pathto"](_HELP_PAGE))}">Run it on your computer</a>')
    context["body"] = context["body"].replace("</h1>", f'</h1><p class="aoi-launch">{" ".join(links)}</p>', 1)
