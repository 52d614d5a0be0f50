"""Offers the code on every page: as an archive, as a wheel, and at its repository if that is known."""

import zipfile
from html import escape
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from . import ROOT
from .installing import FOLDER, POINTER, library_files, wheel_name, write_wheel

ARCHIVE = "age-of-information.zip"

# With the library, what it takes to install it and run the chapters. The problem sets' masters hold their answers.
_CONTENTS = (
    "LICENSE",
    "Makefile",
    "README.md",
    "pyproject.toml",
    "requirements.txt",
    ".binder/open_as_notebooks.py",
    "chapters/*.md",
    "publishing/*.py",
)


def connect(app: Sphinx) -> None:
    app.connect("builder-inited", _write_files)
    app.connect("html-page-context", _add_links)


def write_archive(root: Path, folder: Path) -> Path:
    files = [*library_files(root), *(file for pattern in _CONTENTS for file in root.glob(pattern))]
    with zipfile.ZipFile(folder / ARCHIVE, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(files):
            archive.write(file, Path(ARCHIVE).stem / file.relative_to(root))
    return folder / ARCHIVE


def _write_files(app: Sphinx) -> None:
    if app.builder.format != "html":
        return
    write_archive(ROOT, Path(app.outdir))
    wheel = write_wheel(ROOT, Path(app.outdir) / FOLDER)
    if site := app.config.aoilib_site:
        wheel.with_name(POINTER).write_text(f"{site}{FOLDER}/{wheel.name}\n", encoding="utf-8")


def _add_links(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
    if "body" not in context:
        return
    files = {
        ARCHIVE: "the chapters and the library, as a zip file",
        f"{FOLDER}/{wheel_name(ROOT)}": "the library alone, as a wheel",
    }
    links = [f'<a href="{escape(context["pathto"](file, True))}" download>{text}</a>' for file, text in files.items()]
    if repository := app.config.aoilib_repository:
        links.append(f'<a href="https://github.com/{escape(repository)}">the whole repository</a>')
    context["body"] += f'<p class="aoi-source-links">Get the code: {"; ".join(links[:-1])}; or {links[-1]}.</p>'
