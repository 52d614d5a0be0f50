"""Gives each HTML page the scripts and styles that it needs, all served by the site itself."""

import re
import shutil
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from aoilib.web import page_script, style

_ASSETS = Path(__file__).with_name("assets")
_SOLUTION = re.compile(r"^(:::\{solution-start\}.*\n(?::\w+:.*\n)*)((?s:.*?))^:::$", re.MULTILINE)
_PUNCTUATED_MATHS = re.compile(r'[(“]?<span class="math notranslate nohighlight">[^<]*</span>[.,;:?!)”’]+')


def connect(app: Sphinx) -> None:
    app.connect("source-read", _keep_solution_text)
    app.connect("builder-inited", _add_assets)
    app.connect("html-page-context", _keep_punctuation_with_maths, priority=900)
    app.connect("html-page-context", _choose_scripts, priority=900)
    app.connect("build-finished", _empty_the_icon_script)


def _keep_solution_text(app: Sphinx, page: str, source: list[str]) -> None:
    """JupyterLab folds a solution's text only inside its opening directive, where Sphinx would discard it."""
    source[0] = _SOLUTION.sub(r"\1:::\n\2", source[0])


def _add_assets(app: Sphinx) -> None:
    if app.builder.format != "html":
        return
    static = Path(app.outdir) / "_static"
    shutil.copytree(_ASSETS, static, dirs_exist_ok=True)
    (static / "aoilib.js").write_text(page_script(), encoding="utf-8")
    (static / "aoilib.css").write_text(style(), encoding="utf-8")
    for sheet in ("aoilib.css", "book.css"):
        app.add_css_file(sheet, priority=900)
    app.add_js_file("book.js", loading_method="defer")


def _empty_the_icon_script(app: Sphinx, error: Exception | None) -> None:
    """The theme's templates load half a megabyte of icons as a script. Its icon font draws the same ones."""
    scripts = Path(app.outdir) / "_static" / "scripts"
    if (scripts / "fontawesome.js").exists():
        (scripts / "fontawesome.js").write_text("")
        (scripts / "fontawesome.js.map").unlink(missing_ok=True)


def _keep_punctuation_with_maths(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """A browser may break a line after any formula, even before a full stop."""
    if "body" in context:
        context["body"] = _PUNCTUATED_MATHS.sub(r'<span class="aoi-unbroken">\g<0></span>', context["body"])


def _choose_scripts(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
    if 'class="aoi-part' in context.get("body", ""):
        app.add_js_file("aoilib.js", loading_method="defer", priority=100)  # before MathJax, which is slow
    # Thebe is not used, and its scripts raise an error on every page.
    for key in ("script_files", "css_files"):
        context[key][:] = [asset for asset in context.get(key, []) if not _is_thebe(asset)]


def _is_thebe(asset: Any) -> bool:
    return "thebe" in f"{asset.filename} {asset.attributes.get('body', '')}".lower()
