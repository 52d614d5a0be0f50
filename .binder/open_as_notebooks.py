"""Makes this environment's JupyterLab show the reader's notebooks well, and open the book's sources as notebooks.

``jupytext-config`` would do the second, but for every JupyterLab that the user has.
"""

import json
import sys
from pathlib import Path
from typing import Any

# The MyST extension numbers every equation, but a number in brackets means one of the paper's.
_NO_NUMBERS = '.myst a[title="Link to this Equation"] { display: none; }\n'
_ONE_CLICK_SELECTS_A_SOLUTION = ".jp-RenderedMarkdown details pre { user-select: all; -webkit-user-select: all; }\n"

# The sources need the MyST extension. In a plain notebook it spoils folded solutions and links to sections.
_MYST_FOR_THE_SOURCES_ONLY = """
def myst_for_the_sources_only(handler, page):
    from pathlib import Path

    if Path(handler.serverapp.root_dir).name == "chapters" or "/tree/chapters" in handler.request.path:
        return page
    return {**page, "federated_extensions": [e for e in page["federated_extensions"] if e["name"] != "jupyterlab-myst"]}


c.LabApp.settings.update({"page_config_hook": myst_for_the_sources_only})
"""


def update(file: Path, section: str, settings: dict[str, Any]) -> None:
    content = json.loads(file.read_text()) if file.exists() else {}
    content.setdefault(section, {}).update(settings)
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(json.dumps(content, indent=2))


def append_once(file: Path, text: str) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    if not file.exists() or text not in file.read_text():
        with file.open("a") as stream:
            stream.write(text)


update(
    Path(sys.prefix, "share", "jupyter", "lab", "settings", "overrides.json"),
    "@jupyterlab/docmanager-extension:plugin",
    {"defaultViewers": {"markdown": "Jupytext Notebook", "myst": "Jupytext Notebook"}},
)
config = Path(sys.prefix, "etc", "jupyter")
update(config / "jupyter_lab_config.json", "LabApp", {"custom_css": True})
style = config / "custom" / "custom.css"
folders = [str(style.parent)]
update(config / "jupyter_server_config.json", "ServerApp", {"tornado_settings": {"static_custom_path": folders}})
append_once(style, _NO_NUMBERS)
append_once(style, _ONE_CLICK_SELECTS_A_SOLUTION)
append_once(config / "jupyter_lab_config.py", _MYST_FOR_THE_SOURCES_ONLY)
