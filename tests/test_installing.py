"""A notebook's first cell, run with the real pip in an empty environment, on a library of one line."""

import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import nbformat
import pip
import pytest
import yaml
from examples import ROOT
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from serving import served

from publishing.addresses import find_addresses
from publishing.installing import add_first_cell, write_wheel


@pytest.fixture(autouse=True)
def _not_on_github(monkeypatch):
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)


def project(folder, version="1.9.0", **settings):
    (folder / "aoilib").mkdir(parents=True, exist_ok=True)
    (folder / "aoilib" / "__init__.py").write_text(f'__version__ = "{version}"\n')
    pyproject = (ROOT / "pyproject.toml").read_text()
    (folder / "pyproject.toml").write_text(re.sub(r"(?s)dependencies = \[.*?\n\]", "dependencies = []", pyproject))
    (folder / "_config.yml").write_text(yaml.dump({"sphinx": {"config": settings}}))
    shutil.copy(ROOT / "LICENSE", folder)
    return folder


def first_cell(root):
    notebook = new_notebook(cells=[new_code_cell("import aoilib")])
    add_first_cell(notebook, root)
    return notebook.cells[0].source


@pytest.fixture
def desk(tmp_path):
    """The notebook's folder. Its name is as awkward as a user's can be."""
    (desk := tmp_path / "Zoë's [week 1]").mkdir()
    return desk


@pytest.fixture
def run(tmp_path, desk):
    """Runs a cell, and then imports the library in the same process."""
    venv.create(tmp_path / "my env", symlinks=True)
    (next(tmp_path.glob("my env/lib/*/site-packages")) / "pip").symlink_to(Path(pip.__file__).parent)
    environment = {"PATH": "", "HOME": str(tmp_path), "PIP_NO_INDEX": "1", "PIP_CONFIG_FILE": os.devnull}

    def run(cell):
        program = f"{cell}\nimport aoilib\nprint('imported', aoilib.__version__)"
        command = [tmp_path / "my env" / "bin" / "python", "-c", program]
        result = subprocess.run(command, cwd=desk, env=environment, capture_output=True, text=True, check=False)
        return result.stdout + result.stderr

    return run


def test_the_newest_wheel_beside_the_notebook_is_installed_once(tmp_path, desk, run):
    for version in ("1.8.0", "1.9.0", "1.10.0"):
        wheel = write_wheel(project(tmp_path / "book", version), desk)
    shutil.copy(wheel, desk / "aoilib-1.11.0-py3-none-any (1).whl")  # a second download, whose name pip refuses
    (desk / "aoilib").mkdir()  # Python would import a folder of this name, as an empty package
    cell = first_cell(project(tmp_path / "book", "1.9.0"))
    output = run(cell)
    assert output.count("pip install") == 1
    assert output.endswith("imported 1.10.0\n")
    assert run(cell) == "imported 1.10.0\n"
    output = run(first_cell(project(tmp_path / "book", "2.0.0")))
    assert "is for aoilib 2.0.0, and you have 1.10.0" in output
    assert output.endswith("imported 1.10.0\n")


def test_a_saved_notebook_passes_a_broken_wheel_and_gets_the_sites_later_one(tmp_path, desk, run):
    wheel = write_wheel(project(tmp_path / "later", "2.0.0"), tmp_path / "site" / "notebooks")
    (desk / "aoilib-1.9.0-py3-none-any.whl").write_text("cut short")
    with served(tmp_path) as address:
        wheel.with_name("aoilib.txt").write_text(f"{address}site/notebooks/{wheel.name}")
        output = run(first_cell(project(tmp_path / "book", aoilib_site=f"{address}site")))
    assert "is invalid" in output
    assert output.endswith("imported 2.0.0\n")


def test_with_only_an_older_wheel_the_cell_says_what_to_do(tmp_path, desk, run):
    write_wheel(project(tmp_path / "earlier", "1.8.0"), desk)
    output = run(first_cell(project(tmp_path / "book")))
    assert "pip install" not in output
    assert re.search(r"ModuleNotFoundError: This notebook needs aoilib 1\.9\.0 or later.*Put it beside", output)


def test_the_site_is_tried_before_the_repository_and_the_cell_fits_the_column(tmp_path):
    cell = first_cell(project(tmp_path, aoilib_repository="Owner/name"))
    assert re.findall(r"https://[^\"]+", cell) == [
        "https://owner.github.io/name/notebooks/aoilib.txt",
        "https://github.com/Owner/name/archive/HEAD.zip",
    ]
    assert max(map(len, cell.splitlines())) <= 88


def test_the_cell_goes_before_the_first_code_and_only_once():
    notebook = new_notebook(cells=[new_markdown_cell("# Title"), new_code_cell("1"), new_code_cell("2")])
    for _ in range(2):
        add_first_cell(notebook, ROOT)
    nbformat.validate(notebook)
    assert [cell.metadata.get("tags") for cell in notebook.cells] == [None, ["install"], None, None]
    prose = new_notebook(cells=[new_markdown_cell("# Title")])
    add_first_cell(prose, ROOT)
    assert len(prose.cells) == 1


def test_notebooks_are_written_without_loading_sphinx():
    program = "import sys, publishing.installing; print('sphinx' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True) == "False\n"


@pytest.mark.parametrize(
    ("settings", "remote", "expected"),
    [
        ({}, "git@github.com:owner/my.book.git", ("owner/my.book", "https://owner.github.io/my.book/")),
        ({}, "https://token@github.com/Me/me.github.io", ("Me/me.github.io", "https://me.github.io/")),
        ({}, "elsewhere/name", ("", "")),
        ({"aoilib_repository": "https://github.com/a/b/"}, "git@github.com:c/d.git", ("a/b", "https://a.github.io/b/")),
        ({"aoilib_site": "https://example.org/~me/index.html"}, "elsewhere", ("", "https://example.org/~me/")),
    ],
)
def test_the_addresses_come_from_the_settings_or_the_remote(settings, remote, expected, tmp_path):
    subprocess.run(["git", "init", "-q", tmp_path], check=True)
    subprocess.run(["git", "-C", tmp_path, "remote", "add", "origin", remote], check=True)
    assert find_addresses(project(tmp_path, **settings)) == expected
    assert find_addresses(project(tmp_path / "unpacked inside it")) == ("", "")


@pytest.mark.parametrize(
    ("setting", "value"),
    [("aoilib_repository", "not a repository"), ("aoilib_site", "example.org"), ("aoilib_site", 'https://a/"b')],
)
def test_a_bad_address_is_refused_by_name(setting, value, tmp_path):
    with pytest.raises(ValueError, match=setting):
        find_addresses(project(tmp_path, **{setting: value}))
