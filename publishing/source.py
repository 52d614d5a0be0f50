"""Offers the code on every page: as an archive, and at its repository if that is known."""

import zipfile
from html import escape
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

ARCHIVE = "age-of-information.zip"

# What it takes to install the library and run the chapters. The problem sets' masters hold their answers.
_CONTENTS = (
    "LICENSE",
    "Makefile",
    "README.md",
    "pyproject.toml",
    "requirements.txt",
    ".binder/open_as_notebooks.py",
    "chapters/*.md",
    "aoilib/py.typed",
    *(f"aoilib/**/*.{ending}" for ending in ("py", "js", "css")),
)


def connect(app: Sphinx) -> None:
    app.connect("builder-inited", _write_archive)
    app.connect("html-page-context", _add_links)


def _write_archive(app: Sphinx) -> None:
    if app.builder.format != "html":
        return
    root = Path(app.srcdir)
    with zipfile.ZipFile(Path(app.outdir) / ARCHIVE, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(file for pattern in _CONTENTS for file in root.glob(pattern)):
            archive.write(file, Path(ARCHIVE).stem / file.relative_to(root))


def _add_links(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
    if "body" not in context:
        return
    links = (
        f'<a href="{escape(context["pathto"](ARCHIVE, True))}" download>the chapters and the library, as a zip file</a>'
    )
    if repository := app.config.aoilib_repository:
        links += f', or <a href="https://github.com/{escape(repository)}">the whole repository</a>'
    context["body"] += f'<p class="aoi-source-links">Get the code: {links}.</p>'
