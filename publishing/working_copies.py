"""Writes the reader's own copies of the pages and the problem sets to ``notebooks/``, and never over their changes.

Each copy carries a digest of what it held when it was written. That tells both whether the reader
has changed it and whether the book has.
"""

import hashlib
import json
import re
import sys
from functools import partial
from pathlib import Path
from typing import Any

import nbformat

from .portable import portable_notebook

_STAMP = "aoilib_written"
# What an editor records by itself, when a notebook is only opened and read.
_INCIDENTAL = {_STAMP, "kernelspec", "language_info", "collapsed", "editable", "jupyter", "scrolled", "trusted"}


def write_working_copies(root: Path) -> list[str]:
    """Returns what the reader should be told."""
    sets, notes = _problem_sets(root)
    copies = {f"problem-sets/{name}": notebook for name, notebook in sets.items()}
    for page in sorted(root.glob("chapters/[!.]*.md")):
        copies[page.stem] = portable_notebook(page, partial(_address, page, list(sets)))
    for name, notebook in copies.items():
        file = Path("notebooks", f"{name}.ipynb")
        if not _bring_up_to_date(root / file, notebook):
            notes.append(
                f"{file} has your changes, so it is kept, but the book has a newer version. "
                "To get that, rename your copy and run this again."
            )
    return notes


def _problem_sets(root: Path) -> tuple[dict[str, Any], list[str]]:
    if not (root / "assignments").is_dir():  # the site's archive has no masters, since they hold the answers
        return {}, ["This copy of the code has no problem sets. The book's site has them."]
    from course.errors import CourseError
    from course.masters import load_masters
    from course.release import student_notebook

    try:
        return {name: student_notebook(master) for name, master in load_masters(root / "assignments").items()}, []
    except CourseError as error:
        return {}, [f"No problem set was written. {error}"]


def _address(page: Path, sets: list[str], target: str) -> str | None:
    path, _, anchor = target.partition("#")
    if path.endswith(".ipynb"):
        named = [name for name in sets if name in Path(path).stem]
        return f"problem-sets/{max(named, key=len)}.ipynb" if named else None
    linked = page.with_name(path or page.name)
    if not linked.exists():
        return None
    return f"{linked.stem}.ipynb" + (anchor and f"#{_jupyters_name(linked, anchor)}")


def _jupyters_name(page: Path, anchor: str) -> str:
    """Sphinx names a heading in lower case and with no punctuation. Jupyter keeps both."""
    for heading in re.findall(r"^#{2,} (.+)", page.read_text(encoding="utf-8"), re.MULTILINE):
        name = re.sub("[`*]", "", heading).replace(" ", "-")
        if re.sub(r"[^\w-]", "", name.lower()) == anchor:
            return name
    return anchor


def _bring_up_to_date(file: Path, notebook: Any) -> bool:
    """False if the copy is behind, and has to stay so."""
    newest = notebook.metadata[_STAMP] = _digest(notebook)
    if file.exists():
        try:
            copy = json.loads(file.read_bytes())
            written, held = copy["metadata"].get(_STAMP), _digest(copy)
        except (ValueError, LookupError, TypeError, AttributeError):  # not a notebook, but still the reader's
            return False
        if newest in (written, held):
            return True
        if held != written:
            return False
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".{file.name}.new")  # half a file would count as the reader's
    nbformat.write(notebook, draft)
    draft.replace(file)
    return True


def _digest(notebook: Any) -> str:
    def chosen(metadata: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in metadata.items() if value and key not in _INCIDENTAL}

    cells = [
        [cell["cell_type"], "".join(cell["source"]), chosen(cell["metadata"])]
        + [cell.get(key) or None for key in ("outputs", "attachments")]
        for cell in notebook["cells"]
    ]
    return hashlib.sha256(json.dumps([cells, chosen(notebook["metadata"])], sort_keys=True).encode()).hexdigest()


if __name__ == "__main__":
    try:
        print("Your notebooks are in the folder notebooks.", *write_working_copies(Path.cwd()), sep="\n")
    except OSError as error:
        sys.exit(f"Your notebooks could not be written: {error}")
