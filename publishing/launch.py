"""Puts two links at the top of each chapter: to download it, and to run it."""

import os
import re
import subprocess
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

from .portable import portable_notebook

_GITHUB = re.compile(r"(?:(?:\w+://)?(?:[^@/]+@)?github\.com[:/])?([A-Za-z0-9-]+/[\w.-]+?)(?:\.git)?/?")
_HELP_PAGE = "chapters/running"


def connect(app: Sphinx) -> None:
    app.add_config_value("aoilib_repository", "", "html")
    app.connect("config-inited", _settle_repository)
    app.connect("html-page-context", _add_links)


def find_repository(setting: str, folder: Path) -> str:
    """The book's "owner/name" on GitHub: from the setting, the environment or the remote. Empty if unknown."""
    if given := setting or os.environ.get("GITHUB_REPOSITORY"):
        if not (match := _GITHUB.fullmatch(given.strip())):
            raise ConfigError(f'aoilib_repository must be "owner/name" or a GitHub address, got {given!r}')
        return match[1]
    try:
        command = ["git", "-C", str(folder), "remote", "get-url", "origin"]
        remote = subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()
    except OSError:  # git is not installed
        return ""
    match = _GITHUB.fullmatch(remote)
    return match[1] if match and "github.com" in remote else ""


def binder_link(repository: str, path: str) -> str:
    return f"https://mybinder.org/v2/gh/{repository}/HEAD?urlpath={quote(f'lab/tree/{path}')}"


def _settle_repository(app: Sphinx, config: Config) -> None:
    config.aoilib_repository = find_repository(config.aoilib_repository, Path(app.srcdir))


def _add_links(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
    if "kernelspec" not in app.env.metadata.get(page, {}):
        return
    source = Path(app.env.doc2path(page))
    download = f"notebooks/{source.stem}.ipynb"
    (Path(app.outdir) / download).parent.mkdir(exist_ok=True)
    nbformat.write(portable_notebook(source), Path(app.outdir) / download)
    links = [f'<a href="{escape(context["pathto"](download, True))}" download>Download the notebook</a>']
    if repository := app.config.aoilib_repository:
        links.append(f'<a href="{escape(binder_link(repository, page + source.suffix))}">Run it in Binder</a>')
    if _HELP_PAGE in app.env.found_docs:
        links.append(f'<a href="{escape(context["pathto"](_HELP_PAGE))}">Run it on your computer</a>')
    context["body"] = context["body"].replace("</h1>", f'</h1><p class="aoi-launch">{" ".join(links)}</p>', 1)
