"""The Makefile, in a folder of its own, with stand-ins for what would install or serve."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from examples import ROOT, require

from publishing.source import ARCHIVE


def script(file, line):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(f"#!/bin/sh\n{line}\n")
    file.chmod(0o755)
    return file


def make(folder, *words):
    environment = {key: value for key, value in os.environ.items() if key not in ("MAKEFLAGS", "PYTHONPATH")}
    command = [require("make"), "--silent", *words]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("target", ["lab", ".venv-grader/.ready", "bench"])
@pytest.mark.parametrize(
    ("version", "is_fit"), [((3, 10), False), ((3, 11), True), ((3, 14), True), ((3, 15), False), ((4, 0), False)]
)
def test_an_unfit_python_is_refused_before_anything_is_installed(tmp_path, target, version, is_fit):
    for file in (ROOT / "Makefile", ROOT / "pyproject.toml", *ROOT.glob("requirements*.txt")):
        shutil.copy(file, tmp_path)
    pretend = f'exec "{sys.executable}" -S -c "import sys; sys.version_info = {(*version, 2)}; $2"'
    python = script(tmp_path / "python", f'[ "$1" = -c ] && {pretend}\necho "began $2"; exit 1')
    result = make(tmp_path, target, f"PYTHON={python}")
    assert result.stdout == ("began venv\n" if is_fit else "")
    assert ("This is Python {}.{}, and the book needs 3.11 to 3.14".format(*version) in result.stderr) != is_fit


def test_make_lab_works_from_the_sites_archive(tmp_path):
    zipfile.ZipFile(ROOT / "_build" / "html" / ARCHIVE).extractall(tmp_path)
    (folder,) = tmp_path.iterdir()
    script(folder / ".venv" / "bin" / "python", f'exec "{sys.executable}" "$@"')
    script(folder / ".venv" / "bin" / "jupyter", 'echo "jupyter $*"')
    (folder / ".venv" / ".readers").touch()
    result = make(folder, "--old-file=.venv/.readers", "lab", "edit", "LAB_OPTIONS=--no-browser")
    assert result.stdout.endswith("jupyter lab notebooks --no-browser\njupyter lab chapters --no-browser\n"), result
    assert "has no problem sets" in result.stdout
    copies = {file.stem for file in folder.glob("notebooks/*")}
    assert copies == {page.stem for page in ROOT.glob("chapters/*.md")}
    assert "problem-sets/" not in (folder / "notebooks" / "problem-sets.ipynb").read_text()
