"""Sends a result to a notebook if there is one, and to the terminal otherwise."""

import os
import sys
from typing import Any

# The book's build sets this, and its kernels inherit it.
STATIC_FLAG = "AOILIB_STATIC"


def is_static() -> bool:
    """Whether the output is bound for a web page that will have no kernel behind it."""
    return os.environ.get(STATIC_FLAG) == "1"


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return getattr(shell, "kernel", None) is not None


def emit(bundle: dict[str, Any], metadata: dict[str, Any] | None = None) -> None:
    """Show a dict of {MIME type: content}, which always has a ``text/plain`` entry."""
    if in_notebook():
        from IPython.display import display

        display(bundle, raw=True, metadata=metadata)
    else:
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        print(bundle["text/plain"].encode(encoding, "replace").decode(encoding))
