"""Makes this environment's JupyterLab open the chapters as notebooks, and not as text files.

``jupytext-config`` does the same, but for every JupyterLab that the user has.
"""

import json
import sys
from pathlib import Path

file = Path(sys.prefix, "share", "jupyter", "lab", "settings", "overrides.json")
overrides = json.loads(file.read_text()) if file.exists() else {}
viewers = overrides.setdefault("@jupyterlab/docmanager-extension:plugin", {}).setdefault("defaultViewers", {})
viewers.update(markdown="Jupytext Notebook", myst="Jupytext Notebook")
file.parent.mkdir(parents=True, exist_ok=True)
file.write_text(json.dumps(overrides, indent=2))
