"""Writes a course for nbgrader's own commands: the source notebooks, a configuration and a kernel."""

import hashlib
import json
import sys
from pathlib import Path

import nbformat

from .errors import CourseError
from .masters import Master
from .release import KERNEL, nbgrader_metadata, student_notebook

_RECORD = ".aoilib.json"  # each file's digest as it was written, which shows whether the instructor has changed it

_CONFIG = """\
import os
import sys

c = get_config()
here = os.path.dirname(os.path.abspath(__file__))

c.CourseDirectory.course_id = "age-of-information"
c.CourseDirectory.root = here

# nbgrader calls alembic, which is not on the path unless its environment was activated.
os.environ["PATH"] = os.pathsep.join([os.environ.get("PATH", os.defpath), os.path.dirname(sys.executable)])

# Marking runs in the Python that has aoilib, which kernels/aoilib names. Students keep their usual kernel.
os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [here, os.environ.get("JUPYTER_PATH")]))
c.Execute.kernel_name = "aoilib"

# Seconds for each cell. Students are told 30, and a busy machine must not cost them marks.
c.Execute.timeout = 90

# A student who deletes a self-check is still tested.
c.OverwriteCells.add_missing_cells = True
"""


def write_course(masters: dict[str, Master], folder: Path) -> None:
    """A file that the instructor has changed is kept, and named on the terminal."""
    if folder.exists() and not folder.is_dir():
        raise CourseError(f"COURSE must be a folder, and {folder} is a file.")
    texts = {f"source/{name}/{name}.ipynb": _source_notebook(master) for name, master in masters.items()}
    texts |= {"nbgrader_config.py": _CONFIG, "kernels/aoilib/kernel.json": _kernel()}
    try:
        digests = dict(json.loads((folder / _RECORD).read_bytes()))
    except (FileNotFoundError, ValueError):
        digests = {}
    for name, text in texts.items():
        file, data = folder / name, text.encode()
        if file.exists() and _digest(file.read_bytes()) not in (digests.get(name), _digest(data)):
            print(f"Kept your own {file}. Move it away to have it written afresh.")
            continue
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(data)
        digests[name] = _digest(data)
    (folder / _RECORD).write_text(json.dumps(digests, indent=1))


def _source_notebook(master: Master) -> str:
    """The solved notebook with its secrets put back, so that nbgrader releases what ``make release`` does."""
    notebook = student_notebook(master, solved=True)
    graded = {nbgrader_metadata(master, cell)["grade_id"]: cell for cell in master.cells if cell.points}
    for new in notebook.cells:
        if cell := graded.get(new.metadata.get("nbgrader", {}).get("grade_id")):
            label, *_, verdict = new.source.split("\n")
            # nbgrader allows a mark scheme only in a task cell, so this one goes with the model answer.
            written = f"{label}\n\n=== BEGIN SOLUTION ===\n\n{cell.source}\n\n=== END SOLUTION ==="
            new.source = f"{label}\n{cell.source}\n{verdict}" if cell.role == "test" else written
    return f"{nbformat.writes(notebook)}\n"


def _kernel() -> str:
    # nbgrader fails a test that writes to standard error, as a right answer does if it raises a warning.
    quiet = ["--IPKernelApp.exec_lines=import sys; sys.stderr = sys.stdout", "--IPKernelApp.capture_fd_output=False"]
    kernel = {
        "display_name": "Python 3 with aoilib, for marking",
        "language": KERNEL["language"],
        "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", *quiet],
        "env": {"PYTHONPATH": str(Path(__file__).parents[1])},
    }
    return f"{json.dumps(kernel, indent=1)}\n"


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
