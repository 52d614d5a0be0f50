"""Prepares the chapters' kernels, and keeps their stored output in step with the library."""

import os
import shutil
from importlib import import_module
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

from aoilib.web import STATIC_FLAG

from .fingerprint import fingerprint


def connect(app: Sphinx) -> None:
    # Sphinx reads every page again when a value registered with "env" changes.
    app.add_config_value("aoilib_fingerprint", "", "env")
    app.connect("config-inited", _prepare)


def _prepare(app: Sphinx, config: Config) -> None:
    os.environ[STATIC_FLAG] = "1"
    os.environ["TQDM_DISABLE"] = "1"  # a page would show every step of a progress bar
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, on a core that another chapter needs
    # A first import builds the font cache, and says so on stderr, which would fail a chapter.
    import_module("matplotlib.font_manager")
    # The notebook cache looks only at a chapter's own code, so each library gets a cache to itself.
    config.aoilib_fingerprint = fingerprint()
    caches = Path(app.doctreedir).parent / ".executed"
    for cache in caches.glob("*"):
        if cache.name != config.aoilib_fingerprint:
            shutil.rmtree(cache)
    config.nb_execution_cache_path = str(caches / config.aoilib_fingerprint)
