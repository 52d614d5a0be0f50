"""What a kernel's output leaves behind: in a real JupyterLab on loopback, and in nbconvert."""

import json
import os
import secrets
import subprocess
import sys
import time

import nbformat
import pytest
from examples import open_page
from nbconvert import HTMLExporter
from playwright.sync_api import expect

pytestmark = pytest.mark.thorough

CELLS = [
    """import sympy as sp
import aoilib as aoi
from aoilib import show
system = aoi.System([1, 1], aoi.Exponential(1), aoi.FCFS(capacity=1))
def line(slope=1):
    return show.Plot("x", "y").curve("line", [0, 1], [0, slope])""",
    'show.figure(line(), alt="A figure.")',
    'show.explorer(line, slope=show.Slider("Slope", [1, 2]), alt="An explorer.")',
    'show.player(system, views=["queue"])',
    'show.policy_editor(system, {"LCFS": aoi.LCFS()})',
    "show.table_editor(system)",
    'show.question("Is $1 < $2?", "yes", choices=["yes", "no"], hints=["Count."], why="A secret.")',
    'x = sp.Symbol("lambda")\nshow.table(["$1 | *a* <b> $2", "value"], [["a_b_c", abs(x) / 2], [0.5, sp.eye(2)]])',
]
PICTURES, PARTS = 4, 5
PANEL = "window.jupyterapp?.shell.currentWidget"
WINDOW = {"viewport": {"width": 1100, "height": 5000}}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("stills")


@pytest.fixture(scope="module")
def open_notebook(browser, folder):
    token = secrets.token_hex(16)
    options = ["--ip=127.0.0.1", "--port=0", "--no-browser", "--allow-root", f"--IdentityProvider.token={token}"]
    options += ["--LabApp.expose_app_in_browser=True", "--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    environment = {**os.environ, "HOME": str(folder), "JUPYTER_RUNTIME_DIR": str(folder / "runtime")}
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL) as server:
        try:
            while not list(folder.glob("runtime/jpserver-*-open.html")):
                assert server.poll() is None, "JupyterLab did not start"
                time.sleep(0.25)
            address = json.loads(next(folder.glob("runtime/jpserver-*.json")).read_text())["url"]

            def open_notebook(name):
                page = open_page(browser, f"{address}lab?token={token}&reset", address, **WINDOW)
                page.wait_for_function("window.jupyterapp?.restored.then(() => true)", timeout=120_000)
                run(page, "docmanager:open", path=name)
                page.wait_for_function(f"{PANEL}?.sessionContext?.kernelDisplayStatus === 'idle'", timeout=120_000)
                return page

            yield open_notebook
        finally:
            server.terminate()


def run(page, command, **arguments):
    page.evaluate("async ([name, given]) => void await jupyterapp.commands.execute(name, given)", [command, arguments])


@pytest.fixture(scope="module")
def live(open_notebook, folder):
    """Runs the notebook, saves it and ends its kernel. Returns what was in view while it ran."""
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)), metadata=kernel)
    nbformat.write(notebook, folder / "own.ipynb")
    page = open_notebook("own.ipynb")
    run(page, "notebook:run-all-cells")
    expect(page.locator(".jp-OutputArea .aoi-part:not(.aoi-part *):visible")).to_have_count(PARTS, timeout=60_000)
    seen = {name: page.locator(f".aoi-{name}:visible").count() for name in ("still", "picture")}
    run(page, "docmanager:save")
    page.evaluate(f"{PANEL}.sessionContext.shutdown()")
    page.close()
    return seen


def expect_stills(page):
    expect(page.locator(".aoi-still:visible")).to_have_count(PARTS, timeout=60_000)
    pictures = page.locator(".jp-OutputArea img:visible")
    expect(pictures).to_have_count(PICTURES)
    for picture in pictures.all():
        expect(picture).not_to_have_js_property("naturalWidth", 0)
        assert picture.get_attribute("alt")
    expect(page.locator(".jp-OutputArea th", has_text="$1 | *a* <b> $2")).to_be_visible(timeout=60_000)
    text = "\n".join(page.locator(".jp-OutputArea").all_inner_texts())
    assert "Question: Is $1 < $2? Choose from: yes; no." in text
    assert "[x₁, 0]" in text
    assert [word for word in ("secret", "idget", "display: none") if word in text] == []


def test_a_live_kernel_shows_each_widget_and_not_its_still(live):
    assert live == {"still": 0, "picture": 1}


@pytest.mark.usefixtures("live")
def test_a_notebook_reopened_without_its_kernel_shows_stills(open_notebook):
    page = open_notebook("own.ipynb")
    assert page.evaluate(f"{PANEL}.model.cells.get(2).trusted")
    expect(page.locator(".jp-OutputArea-output", has_text="model not found")).to_have_count(PARTS, timeout=60_000)
    expect_stills(page)
    page.close()


@pytest.mark.usefixtures("live")
def test_an_untrusted_notebook_shows_stills_and_typeset_maths(open_notebook, folder):
    notebook = nbformat.read(folder / "own.ipynb", as_version=4)
    notebook.metadata["title"] = "Changed, so that its signature does not hold"
    nbformat.write(notebook, folder / "sent.ipynb")
    page = open_notebook("sent.ipynb")
    assert not page.evaluate(f"{PANEL}.model.cells.get(2).trusted")
    expect_stills(page)
    expect(page.locator(".jp-OutputArea td :is(.katex, mjx-container)")).to_have_count(2)
    page.close()


@pytest.mark.usefixtures("live")
def test_nbconvert_shows_stills_with_no_script(browser, folder):
    page = browser.new_page(java_script_enabled=False, offline=True, **WINDOW)
    page.set_content(HTMLExporter().from_filename(str(folder / "own.ipynb"))[0])
    expect_stills(page)
    page.close()
