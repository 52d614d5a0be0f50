"""Gives each HTML page the scripts and styles that it needs, all served by the site itself."""

import re
import shutil
from importlib.resources import files
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from aoilib.web import ASSETS

# The theme lets a keyboard scroll wide code, but looks for it only when the window's size changes.
_ON_UNFOLD = 'document.addEventListener("toggle", () => window.dispatchEvent(new Event("resize")), true);'
_SOLUTION = re.compile(r"^(:::\{solution-start\}.*\n(?::\w+:.*\n)*)((?s:.*?))^:::$", re.MULTILINE)


def connect(app: Sphinx) -> None:
    app.connect("source-read", _keep_solution_text)
    app.connect("builder-inited", _add_assets)
    app.connect("html-page-context", _choose_scripts, priority=900)


def _keep_solution_text(app: Sphinx, page: str, source: list[str]) -> None:
    """JupyterLab folds a solution's text only inside its opening directive, where Sphinx would discard it."""
    source[0] = _SOLUTION.sub(r"\1:::\n\2", source[0])


def _add_assets(app: Sphinx) -> None:
    if app.builder.format != "html":
        return
    static = Path(app.outdir) / "_static"
    shutil.copytree(ASSETS, static, dirs_exist_ok=True)
    (static / "plotly.min.js").write_bytes((files("plotly") / "package_data" / "plotly.min.js").read_bytes())
    app.add_css_file("aoilib.css", priority=900)
    app.add_js_file(None, body=_ON_UNFOLD)


def _choose_scripts(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
    if 'class="aoi-explorer' in context.get("body", ""):
        app.add_js_file("plotly.min.js", loading_method="defer")
        app.add_js_file("explorer.js", loading_method="defer")
    # Thebe is not used, and its scripts raise an error on every page.
    for key in ("script_files", "css_files"):
        context[key][:] = [asset for asset in context.get(key, []) if not _is_thebe(asset)]


def _is_thebe(asset: Any) -> bool:
    return "thebe" in f"{asset.filename} {asset.attributes.get('body', '')}".lower()
