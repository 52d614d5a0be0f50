import ast
import email
import re
import shlex
import subprocess
import sys
import sysconfig
import venv
import zipfile

import jupytext
import pytest
from examples import NOTEBOOKS, ROOT, require
from packaging.requirements import Requirement

import aoilib as aoi
from publishing.installing import write_wheel
from publishing.source import write_archive

MAY_IMPORT = {
    "_model": set(),
    "_exact": {"_model"},
    "_simulation": {"_model"},
    "papers": {"_model", "_exact"},
    "_display": {"_model", "_exact", "_simulation"},
}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_one_way(layer):
    imported = set()
    for file in (ROOT / "aoilib" / layer).rglob("*.py"):
        to_the_top = len(file.relative_to(ROOT / "aoilib").parts)
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom | ast.Import):
                assert "aoilib" not in ast.unparse(node)
            if isinstance(node, ast.ImportFrom) and node.level == to_the_top:
                imported.add((node.module or "").split(".")[0])
    assert imported == MAY_IMPORT[layer]


def names_defined(tree):
    nodes = list(ast.walk(tree))
    return (
        {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
        | {node.attr for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)}
        | {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    )


def foreign_underscores(source, inside_library=False):
    """The underscore names that a module uses and does not own."""
    tree = ast.parse(source)
    used = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("self", "super()"):
            used.add(node.attr)
        elif isinstance(node, ast.ImportFrom) and not (inside_library and node.module is None):
            used.update(alias.name for alias in node.names)
            used.update([] if inside_library else (node.module or "").split("."))
    of_named_tuples = {"_replace", "_asdict"}
    return {name for name in used - names_defined(tree) - of_named_tuples if re.match(r"_[^_]", name)}


def test_only_its_owner_touches_an_underscore_name():
    assert foreign_underscores("from aoilib._model import x; x._y") == {"_model", "_y"}
    found = {
        file: foreign_underscores(file.read_text(), inside_library=folder == "aoilib")
        for folder in ("aoilib", "course", "publishing")
        for file in (ROOT / folder).rglob("*.py")
    }
    for name in NOTEBOOKS:
        cells = jupytext.read(ROOT / f"{name}.md").cells
        found[name] = foreign_underscores("\n".join(cell.source for cell in cells if cell.cell_type == "code"))
    assert {place: names for place, names in found.items() if names} == {}


def test_exact_results_load_nothing_heavy():
    program = """
import sys, aoilib as aoi
aoi.check(aoi.age(aoi.System([1], aoi.Exponential(1), aoi.LCFS())).mean(), 2)
print(sorted({"numba", "matplotlib", "ipywidgets", "IPython"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).splitlines()[-1] == "[]"


def test_every_public_name_is_in_the_reference():
    page = (ROOT / "chapters" / "reference.md").read_text()
    assert [name for name in aoi.__all__ if not re.search(rf"auto\w+:: (aoilib\.)?{name}\b", page)] == []


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A git repository of the library's files as they are now."""
    folder = tmp_path_factory.mktemp("checkout")
    git = [require("git"), "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    subprocess.run([*git, "init", "-q"], check=True)
    files = ["aoilib", "pyproject.toml", "README.md", "LICENSE"]
    subprocess.run([*git, f"--work-tree={ROOT}", "add", *(ROOT / name for name in files)], check=True)
    subprocess.run([*git, "commit", "-qm", "Snapshot"], check=True)
    subprocess.run([*git, "checkout", "-q", "."], check=True)
    return folder


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", "-q", *arguments], check=True, capture_output=True)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return write_wheel(ROOT, tmp_path_factory.mktemp("wheel"))


@pytest.fixture
def unpacked(tmp_path):
    """The site's archive of the code."""
    with zipfile.ZipFile(write_archive(ROOT, tmp_path)) as archive:
        archive.extractall(tmp_path)
    return tmp_path / "age-of-information"


def described(wheel):
    with zipfile.ZipFile(wheel) as archive:
        files = {name: archive.read(name) for name in archive.namelist() if name.startswith("aoilib/")}
        metadata = email.message_from_bytes(archive.read(f"aoilib-{aoi.__version__}.dist-info/METADATA"))
    needs = set(map(Requirement, metadata.get_all("Requires-Dist")))
    return wheel.name, files, needs, [metadata[key] for key in ("Name", "Version", "Requires-Python")]


def test_the_sites_wheel_is_what_pip_builds_from_the_sites_archive(wheel, unpacked, tmp_path):
    pip("wheel", "--no-deps", "-w", tmp_path, unpacked)
    assert described(wheel) == described(next(tmp_path.glob("*.whl")))


def test_the_archive_has_what_make_lab_runs_and_no_master(unpacked):
    recipe = subprocess.check_output([require("make"), "--dry-run", "lab"], cwd=unpacked, text=True)
    commands = [shlex.split(line) for line in recipe.splitlines() if line.startswith(".venv/bin/")]
    for program, *arguments in commands:
        if program.endswith("python") and arguments[0] == "-m":
            subprocess.run([sys.executable, "-E", *arguments], cwd=unpacked, check=True, capture_output=True)
        else:  # these would change this environment, or never end
            assert (unpacked / arguments[-1]).exists()
    assert commands[-1][1] == "lab"
    assert list(unpacked.rglob("assignments")) == []


def test_wheel_holds_the_assets_and_needs_no_book_tools(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
        metadata = archive.read(next(name for name in names if name.endswith("METADATA"))).decode()
    assets = [file for ending in ("js", "css", "typed") for file in (ROOT / "aoilib").rglob(f"*.{ending}")]
    assert len(assets) > 20
    assert {file.relative_to(ROOT).as_posix() for file in assets} <= set(names)
    assert all(name.startswith("aoilib") for name in names)
    assert [name for name in names if name.endswith(".py") and "sphinx" in (ROOT / name).read_text().lower()] == []
    assert not re.search(r"Requires-Dist: (jupyter|sphinx|nbgrader|plotly)", metadata)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_readme_example_runs_outside_the_checkout(source, wheel, checkout, tmp_path):
    venv.create(tmp_path / "env")
    python = tmp_path / "env" / "bin" / "python"
    pip("--python", python, "install", "--no-deps", wheel if source == "wheel" else f"git+file://{checkout}")
    # The dependencies are borrowed. A plain path does not bring the editable aoilib along with them.
    packages = next((tmp_path / "env").glob("lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    output = subprocess.check_output([python, "-Ec", f"{example}\nprint(aoi.__file__)"], cwd=tmp_path, text=True)
    assert "Agrees" in output
    assert str(packages) in output
