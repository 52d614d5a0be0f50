"""Runs the chapters on several cores, so that Sphinx finds their output in the cache.

Sphinx runs them one at a time, and its own parallel mode hangs with kernels. A chapter that
fails here is left out of the cache. Sphinx then runs it again, and reports the failure.
"""

import contextlib
import multiprocessing
import os
import tempfile
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from pathlib import Path
from typing import Any

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from jupyter_cache.executors.utils import single_nb_execution
from myst_nb.core.read import create_nb_reader
from sphinx.application import Sphinx
from sphinx.util import logging
from traitlets.config import Config

_MOST_KERNELS = 4  # each may take up to 1 GB

_logger = logging.getLogger(__name__)


def connect(app: Sphinx) -> None:
    app.connect("env-before-read-docs", _fill_cache)


def _fill_cache(app: Sphinx, env: Any, docnames: list[str]) -> None:
    settings = env.mystnb_config
    if settings.execution_mode != "cache":
        return
    cache = get_cache(settings.execution_cache_path)
    waiting = {path: notebook for path, notebook in _notebooks(env, docnames) if not _is_cached(cache, notebook)}
    kernels = min(len(waiting), os.cpu_count() or 1, _MOST_KERNELS)
    if kernels < 2:
        return
    _logger.info(f"running {len(waiting)} chapters, {kernels} at a time")
    # The longest go first, so that no core is left with one of them at the end.
    paths = sorted(waiting, key=lambda path: path.stat().st_size)
    rules = settings.execution_timeout, settings.execution_allow_errors
    runs: dict[Future[Any], Path] = {}
    with ProcessPoolExecutor(kernels, multiprocessing.get_context("spawn")) as pool:
        while paths or runs:
            while paths and len(runs) < kernels:  # a chapter queued in the pool would outlast an interrupt
                path = paths.pop()
                runs[pool.submit(_run, waiting[path], str(path.parent), *rules)] = path
            for run in wait(runs, return_when=FIRST_COMPLETED).done:
                _store(cache, runs.pop(run), run)


def _run(notebook: Any, *settings: Any) -> Any:
    """Kernels that start together can pick the same TCP port, so each uses socket files, where those exist."""
    with tempfile.TemporaryDirectory() as folder:
        sockets = {"transport": "ipc", "ip": os.path.join(folder, "kernel")} if os.name == "posix" else {}
        return single_nb_execution(notebook, *settings, config=Config({"KernelManager": sockets}))


def _store(cache: Any, path: Path, run: Future[Any]) -> None:
    if run.exception() is not None or (result := run.result()).err is not None:
        _logger.info(f"{path.name}: failed, and will be run again for the report")
        return
    bundle = CacheBundleIn(result.nb, str(path), data={"execution_seconds": result.time})
    cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
    _logger.info(f"{path.name}: ran in {result.time:.0f} seconds")


def _notebooks(env: Any, docnames: list[str]) -> Iterator[tuple[Path, Any]]:
    for path in (Path(env.doc2path(name)) for name in docnames):
        with contextlib.suppress(Exception):  # Sphinx reports a page that cannot be read
            text = path.read_text(encoding="utf-8")
            if reader := create_nb_reader(str(path), env.myst_config, env.mystnb_config, text):
                yield path, reader.read(text)


def _is_cached(cache: Any, notebook: Any) -> bool:
    try:
        cache.match_cache_notebook(notebook)
    except KeyError:
        return False
    return True
