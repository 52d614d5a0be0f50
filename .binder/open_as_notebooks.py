"""Makes this environment's JupyterLab open the chapters as notebooks, and show them as the book does.

``jupytext-config`` would do the first, but for every JupyterLab that the user has.
"""

import json
import sys
from pathlib import Path
from typing import Any

# The MyST extension numbers every equation, but a number in brackets means one of the paper's.
_STYLE = '.myst a[title="Link to this Equation"] { display: none; }\n'


def update(file: Path, section: str, settings: dict[str, Any]) -> None:
    content = json.loads(file.read_text()) if file.exists() else {}
    content.setdefault(section, {}).update(settings)
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(json.dumps(content, indent=2))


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
style.parent.mkdir(exist_ok=True)
if not style.exists() or _STYLE not in style.read_text():
    with style.open("a") as file:
        file.write(_STYLE)
