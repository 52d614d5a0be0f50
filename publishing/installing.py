"""Lets a notebook run by itself: the library's wheel, and a first cell that installs it."""

import base64
import hashlib
import re
import tomllib
import zipfile
from pathlib import Path
from typing import Any

import nbformat

from .addresses import find_addresses

CELL_ID = "install-aoilib"
CELL_TAG = "install"

# The site's folder of notebooks, with the wheel beside them.
FOLDER = "notebooks"
# A wheel's name changes with each version, so saved notebooks ask this file for the present one.
POINTER = "aoilib.txt"

_FIRST_CELL = Path(__file__).with_name("first_cell.py")


def add_first_cell(notebook: Any, root: Path) -> None:
    """Puts the cell before the first code cell, in place of any earlier one. A notebook with no code gets none."""
    repository, site = find_addresses(root)
    online = [f"--requirement={site}{FOLDER}/{POINTER}"] if site else []
    if repository:  # an archive, since the reader may have no git
        online.append(f"https://github.com/{repository}/archive/HEAD.zip")
    listed = "".join(f'\n    "{source}",' for source in online) + "\n" * bool(online)
    function = re.sub(r"  # noqa.*", "", _FIRST_CELL.read_text(encoding="utf-8"))
    source = f'{function}\n\nget_aoilib("{_version(root)}", online=[{listed}])'
    cells = [cell for cell in notebook.cells if cell.get("id") != CELL_ID]
    if code := [place for place, cell in enumerate(cells) if cell.cell_type == "code"]:
        cells.insert(code[0], nbformat.v4.new_code_cell(source, id=CELL_ID, metadata={"tags": [CELL_TAG]}))
    notebook.cells = cells


def library_files(root: Path) -> list[Path]:
    data = _pyproject(root)["tool"]["setuptools"]["package-data"]["aoilib"]
    return sorted(file for pattern in ("**/*.py", *data) for file in (root / "aoilib").glob(pattern))


def wheel_name(root: Path) -> str:
    return f"aoilib-{_version(root)}-py3-none-any.whl"


def write_wheel(root: Path, folder: Path) -> Path:
    """Writes the wheel that pip would build. pip needs the network for that, to fetch setuptools."""
    info = f"aoilib-{_version(root)}.dist-info"
    files = {file.relative_to(root).as_posix(): file.read_bytes() for file in library_files(root)}
    files[f"{info}/licenses/LICENSE"] = (root / "LICENSE").read_bytes()
    files[f"{info}/METADATA"] = _metadata(root).encode()
    files[f"{info}/WHEEL"] = b"Wheel-Version: 1.0\nGenerator: aoilib\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    record = "".join(f"{name},sha256={_digest(content)},{len(content)}\n" for name, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    folder.mkdir(parents=True, exist_ok=True)
    wheel = folder / wheel_name(root)
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # it has no date, so the same library gives the same bytes
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel


def _metadata(root: Path) -> str:
    project = _pyproject(root)["project"]
    lines = [
        "Metadata-Version: 2.4",
        f"Name: {project['name']}",
        f"Version: {_version(root)}",
        f"Summary: {project['description']}",
        f"License-Expression: {project['license']}",
        "License-File: LICENSE",
        f"Requires-Python: {project['requires-python']}",
        *(f"Requires-Dist: {requirement}" for requirement in project["dependencies"]),
    ]
    return "\n".join(lines) + "\n"


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")


def _pyproject(root: Path) -> dict[str, Any]:
    return tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))


def _version(root: Path) -> str:
    source = (root / "aoilib" / "__init__.py").read_text(encoding="utf-8")
    if not (match := re.search(r'^__version__ = "(\d+\.\d+\.\d+)"$', source, re.MULTILINE)):
        raise ValueError('__version__ in aoilib/__init__.py must be three numbers, such as "1.2.0"')
    return match[1]
