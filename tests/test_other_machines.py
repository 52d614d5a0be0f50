"""Machines that we do not have: their packages are resolved, or installed, from the index."""

import contextlib
import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
import tomllib

import nbformat
import pytest
from examples import ROOT, open_page, require
from packaging.requirements import Requirement
from playwright.sync_api import expect
from serving import served

thorough = pytest.mark.thorough

DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
COLAB = ROOT / "tests" / "colab-versions.txt"
MACHINES = [
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-msvc",
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
]
# What repo2docker's image has before it installs our requirements, besides JupyterLab.
BINDER = ["jupyter-offlinenotebook==0.3.*", "jupyter-resource-usage==1.*", "jupyterhub==5.*", "notebook==7.*"]


def output_of(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def versions(text):
    return dict(re.findall(r"^([\w-]+)==([^\s;]+)", text, re.MULTILINE))


def test_the_library_accepts_what_colab_ships():
    shipped = versions(COLAB.read_text())
    wanted = [need for need in map(Requirement, DEPENDENCIES) if not need.marker and need.name != "python-flint"]
    assert [str(need) for need in wanted if shipped[need.name] not in need.specifier] == []


@pytest.fixture(scope="module")
def resolve(tmp_path_factory):
    """The versions that a machine would install, if it may compile nothing."""
    folder = tmp_path_factory.mktemp("resolver")
    output_of(sys.executable, "-m", "pip", "install", "--target", folder, "uv==0.13.15")

    def resolve(file, machine, python, extra=()):
        lines = (ROOT / file).read_text().replace("-r ../requirements.txt", (ROOT / "requirements.txt").read_text())
        lines = "\n".join([lines.replace("-e .", "\n".join(DEPENDENCIES)), *extra])
        target = ["--python-platform", machine, "--python-version", python, "--python", sys.executable]
        command = [folder / "bin" / "uv", "pip", "compile", "-", "--only-binary=:all:", "--system-certs", *target]
        return versions(output_of(*command, input=lines, cwd=folder))

    return resolve


@thorough
@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14"])
@pytest.mark.parametrize("machine", MACHINES)
def test_every_pin_has_a_wheel(resolve, machine, python):
    pinned = versions((ROOT / "requirements.txt").read_text()).keys() - {"llvmlite"}
    assert pinned <= resolve("requirements.txt", machine, python).keys()
    assert "nbgrader" in resolve("requirements-grader.txt", machine, python)


@thorough
def test_binders_own_packages_accept_our_pins(resolve):
    python = (ROOT / ".binder" / "runtime.txt").read_text().strip().removeprefix("python-")
    with pytest.raises(AssertionError, match="depends on jupyterlab"):
        resolve("requirements.txt", "x86_64-manylinux_2_28", python, ["notebook==7.4.7"])  # the image's own
    # pip replaces the image's notebook only if our requirements name it.
    assert "notebook" in resolve(".binder/requirements.txt", "x86_64-manylinux_2_28", python)
    assert "notebook" in resolve(".binder/requirements.txt", "x86_64-manylinux_2_28", python, BINDER)


@pytest.fixture(scope="module")
def colab(tmp_path_factory):
    """The Python of an environment that has Colab's versions."""
    folder = tmp_path_factory.mktemp("colab")
    output_of(require("python3.13"), "-m", "venv", folder, env={**os.environ, "PYENV_VERSION": "3.13"})
    output_of(folder / "bin" / "python", "-m", "pip", "install", "--no-compile", "-r", COLAB)
    return folder / "bin" / "python"


@pytest.fixture(scope="module")
def download(tmp_path_factory):
    """The book's first page as a notebook, from a site that was built to be on loopback."""
    book = tmp_path_factory.mktemp("book")
    for folder in ("aoilib", "publishing", "course", "assignments", "chapters"):
        shutil.copytree(ROOT / folder, book / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "LICENSE"):
        shutil.copy(ROOT / file, book)
    (book / "_toc.yml").write_text("format: jb-book\nroot: chapters/intro\n")
    with served(book / "_build") as address:
        config = (ROOT / "_config.yml").read_text().replace("execute_notebooks: cache", "execute_notebooks: 'off'")
        (book / "_config.yml").write_text(re.sub("aoilib_site: .*", f"aoilib_site: {address}html", config))
        program = "from jupyter_book.cli.main import main; main()"
        environment = {**os.environ, "GITHUB_REPOSITORY": "", "PYTHONPATH": str(book)}
        output_of(sys.executable, "-c", program, "build", ".", cwd=book, env=environment)
        yield book / "_build" / "html" / "notebooks" / "chapter-intro.ipynb"


@contextlib.contextmanager
def classic_notebook(python, home):
    """Colab's own page cannot be had. This one, which Colab also ships, speaks to ipywidgets 7."""
    token = secrets.token_hex(16)
    options = ["--ip=127.0.0.1", "--no-browser", "--allow-root", f"--NotebookApp.token={token}"]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment |= {"HOME": str(home), "JUPYTER_RUNTIME_DIR": str(home / "runtime")}
    command = [python, "-m", "notebook", *options]
    with subprocess.Popen(command, cwd=home, env=environment, stderr=subprocess.DEVNULL) as server:
        try:
            while server.poll() is None and not list(home.glob("runtime/nbserver-*-open.html")):
                time.sleep(0.25)
            yield json.loads(next(home.glob("runtime/nbserver-*.json")).read_text())["url"], token
        finally:
            server.terminate()


@thorough
def test_a_download_installs_and_runs_with_colabs_versions_and_changes_none(browser, colab, download, tmp_path):
    before = versions(output_of(colab, "-m", "pip", "freeze", cwd=tmp_path))
    shutil.copy(download, tmp_path)
    with classic_notebook(colab, tmp_path) as (address, token):
        page = open_page(browser, f"{address}notebooks/{download.name}?token={token}", address)
        page.set_default_timeout(300_000)
        page.wait_for_function("window.Jupyter?.notebook?.kernel?.info_reply?.status && !!Jupyter.WidgetManager")
        page.evaluate("Jupyter.notebook.execute_all_cells()")
        page.wait_for_function("Jupyter.notebook.get_cells().every((cell) => cell.input_prompt_number !== '*')")
        cells = nbformat.from_dict(page.evaluate("Jupyter.notebook.toJSON()")).cells
        outputs = [output for cell in cells for output in cell.get("outputs", [])]
        assert [out for out in outputs if out.output_type == "error" or out.get("name") == "stderr"] == []
        expect(page.locator(".output_stdout").first).to_contain_text("Installed.")

        explorer = page.locator(".aoi-explorer").first
        drawing = explorer.locator(".aoi-present")
        picture = drawing.inner_html()
        explorer.get_by_role("slider").first.press("ArrowRight")
        expect(drawing).not_to_have_js_property("innerHTML", picture, timeout=120_000)
        expect(explorer).not_to_have_attribute("aria-busy", "true", timeout=120_000)
        player = page.locator(".aoi-player").first
        player.get_by_role("button", name="Step").click()
        expect(player.locator(".aoi-story")).to_contain_text(re.compile("arrives|is delivered"))
        page.close()
    after = output_of(colab, "-m", "pip", "freeze", cwd=tmp_path)
    assert before.items() <= versions(after).items()
    assert {re.split("[= ]", line)[0] for line in after.splitlines()} - before.keys() == {"aoilib", "python-flint"}
