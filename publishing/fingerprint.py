"""Tells one state of the library from another, so that stored results are not used after a change."""

import hashlib
from importlib import metadata
from pathlib import Path

import aoilib

_LIBRARY = Path(aoilib.__file__).parent
_SHAPES_OUTPUT = ("numpy", "scipy", "sympy", "numba", "matplotlib")


def fingerprint() -> str:
    """Changes whenever the library, or a package that it computes with, does."""
    digest = hashlib.sha256()
    for file in sorted(file for kind in ("py", "js", "css") for file in _LIBRARY.rglob(f"*.{kind}")):
        digest.update(file.relative_to(_LIBRARY).as_posix().encode() + file.read_bytes())
    digest.update(" ".join(metadata.version(name) for name in _SHAPES_OUTPUT).encode())
    return digest.hexdigest()[:16]
