"""The chapters as notebooks: in a real JupyterLab on loopback, and as downloads."""

import contextlib
import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from examples import NOTEBOOKS, ROOT, open_page
from nbclient import NotebookClient
from playwright.sync_api import expect

from course.masters import load_masters
from publishing.working_copies import write_working_copies

thorough = pytest.mark.thorough

PANEL = "window.jupyterapp?.shell.currentWidget"
RUN = f"""async (code) => {{
    const {{ content }} = await {PANEL}.sessionContext.session.kernel.requestExecute({{ code }}).done;
    return content.status === "ok" ? null : `${{content.ename}}: ${{content.evalue}}, in ${{code}}`;
}}"""


@contextlib.contextmanager
def jupyterlab(python, folder, home):
    token = secrets.token_hex(16)
    options = ["--ip=127.0.0.1", "--port=0", "--no-browser", "--allow-root", f"--IdentityProvider.token={token}"]
    options += ["--LabApp.expose_app_in_browser=True", "--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    environment = {**os.environ, "HOME": str(home), "JUPYTER_RUNTIME_DIR": str(home / "runtime")}
    with subprocess.Popen(
        [python, "-m", "jupyterlab", *options], cwd=folder, env=environment, stderr=subprocess.DEVNULL
    ) as server:
        try:
            for _ in range(240):
                time.sleep(0.25)
                if list(home.glob("runtime/jpserver-*-open.html")):
                    break
            port = json.loads(next(home.glob("runtime/jpserver-*.json")).read_text())["port"]
            time.sleep(1)
            yield f"http://127.0.0.1:{port}/", token
        finally:
            server.terminate()


def open_in_lab(browser, lab, path, height=1000):
    address, token = lab
    viewport = {"width": 1100, "height": height}
    page = open_page(browser, f"{address}lab/tree/{path}?token={token}&reset", address, viewport=viewport)
    wait_for_notebook(page, path)
    return page


def wait_for_notebook(page, path):
    """It never comes if JupyterLab has to ask for a kernel."""
    ready = f"{PANEL}?.context?.path === {path!r} && {PANEL}.sessionContext?.kernelDisplayStatus === 'idle'"
    page.wait_for_function(ready, timeout=120_000)


def close(page):
    page.evaluate("window.jupyterapp.serviceManager.sessions.shutdownAll()")
    page.close()


def run_in_lab(browser, lab, name):
    """Opens the chapter's working copy, runs it all, reads it, tries each widget, and then runs each solution."""
    # The window is tall enough to hold the whole notebook, since JupyterLab draws only what is in view.
    page = open_in_lab(browser, lab, f"notebooks/{Path(name).name}.ipynb", height=45000)
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
    all_cells = page.evaluate(f"{PANEL}.model.toJSON().cells")
    cells = [cell for cell in all_cells if cell["cell_type"] == "code"]
    assert [out["evalue"] for cell in cells for out in cell["outputs"] if out["output_type"] == "error"] == []
    assert all(cell["execution_count"] for cell in cells)

    # JupyterLab adds the cells one by one, when the browser is idle. So each cell gets its own wait.
    prose = sum(cell["cell_type"] == "markdown" for cell in all_cells)
    rendered = page.locator(".jp-MarkdownCell:has(.jp-RenderedMarkdown > *)")
    for place in range(prose):
        expect(rendered.nth(place)).to_be_attached(timeout=60_000)
    expect(rendered).to_have_count(prose)
    expect(page.locator(".jp-MarkdownCell .jp-Editor:visible")).to_have_count(0, timeout=60_000)
    expect(page.locator(".jp-RenderedMarkdown", has_text="$")).to_have_count(0, timeout=60_000)
    text = "\n".join(page.locator(".jp-MarkdownCell").all_inner_texts())
    assert re.findall(r".{0,30}(?::::|\{prf|\]\(|\*\*|<details).{0,30}", text) == []
    assert page.locator(".jp-Notebook mjx-merror").count() == 0
    chapter = (ROOT / f"{name}.md").read_text()
    for opening in ["# Solution", *re.findall(r":class: dropdown\n\n([A-Za-z ]{25})", chapter)]:
        assert opening not in text, "a solution is exposed"

    source = "\n".join(cell["source"] for cell in cells)
    explorers = page.locator(".aoi-explorer")
    expect(explorers).to_have_count(source.count("show.explorer("))
    for explorer in explorers.all():
        drawing, sliders = explorer.locator(".aoi-present"), explorer.get_by_role("slider")
        before = drawing.inner_html()
        if sliders.count():
            start = int(sliders.first.input_value())
            sliders.first.press("ArrowRight")
            expect(sliders.first).to_have_value(str(start + 1))
        else:
            explorer.locator(".aoi-choice").get_by_role("button", pressed=False).first.press("Enter")
        expect(drawing).not_to_have_js_property("innerHTML", before, timeout=60_000)
        expect(explorer).not_to_have_attribute("aria-busy", "true", timeout=60_000)
    players = page.locator(".aoi-player")
    expect(players).to_have_count(source.count("show.player(") + source.count("show.policy_editor("))
    for player in players.all():
        player.get_by_role("button", name="Step").press("Enter")
        expect(player.locator(".aoi-story")).to_contain_text(re.compile("arrives|is delivered|is lost"))
    expect(page.locator(".aoi-question")).to_have_count(source.count("show.question("))
    for field in page.locator(".aoi-question input").all():
        field.press_sequentially("-1,5")
        field.press("Enter")
        expect(page.locator(".aoi-question", has=page.locator("input:focus"))).to_contain_text("-1.5 is too low")

    solutions = page.locator(".jp-RenderedMarkdown details pre").all_text_contents()
    assert len(solutions) == len(re.findall("^# Solution", chapter, re.M))
    if solutions:
        page.locator(".jp-RenderedMarkdown details:has(pre) summary").first.click()
        page.locator(".jp-RenderedMarkdown details pre").first.click()
        assert page.evaluate("getSelection().toString()").strip() == solutions[0].strip()
    errors = [error for code in solutions if (error := page.evaluate(RUN, code))]
    assert errors == []
    close(page)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    home = tmp_path_factory.mktemp("lab")
    (home / "chapters").mkdir()
    for page in ("shs", "problem-sets", "mgf-two-source", "map"):
        shutil.copy(ROOT / "chapters" / f"{page}.md", home / "chapters")
    shutil.copytree(ROOT / "assignments", home / "assignments")
    write_working_copies(home)
    subprocess.run([sys.executable, ROOT / ".binder" / "open_as_notebooks.py"], check=True)
    with jupyterlab(sys.executable, home, home) as lab:
        yield lab


def test_a_chapter_runs_in_jupyterlab_with_live_widgets(browser, lab):
    run_in_lab(browser, lab, "chapters/shs")


def test_pages_with_no_code_open_at_once_and_their_links_lead_on(browser, lab):
    page = open_in_lab(browser, lab, "notebooks/problem-sets.ipynb")
    page.locator(".jp-Notebook a[href*='/problem-sets/mgf-two-source.ipynb']").click()
    wait_for_notebook(page, "notebooks/problem-sets/mgf-two-source.ipynb")
    page.evaluate("window.jupyterapp.commands.execute('docmanager:open', {path: 'notebooks/map.ipynb'}).then(() => {})")
    page.locator(".jp-Notebook a[href*='/files/'][href$='#Step-3:-the-tables']").first.click()
    expect(page.get_by_role("heading", name="Step 3: the tables")).to_be_in_viewport(timeout=60_000)
    close(page)


@pytest.fixture(scope="module")
def binder(tmp_path_factory):
    """What Binder does: a clean environment, its requirements, and then postBuild."""
    home = tmp_path_factory.mktemp("binder")
    repository = shutil.copytree(
        ROOT,
        home / "repository",
        ignore=shutil.ignore_patterns(
            ".venv*", "_build", "node_modules", ".git", "__pycache__", "notebooks", "problem-sets"
        ),
    )
    subprocess.run([sys.executable, "-m", "venv", home / "env"], check=True)
    environment = {**os.environ, "PATH": f"{home / 'env' / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    for command in (["pip", "install", "-q", "-r", ".binder/requirements.txt"], [".binder/postBuild"]):
        subprocess.run(command, cwd=repository, env=environment, check=True)
    for folder in ("notebooks/problem-sets", "problem-sets"):
        assert {file.stem for file in repository.glob(f"{folder}/*.ipynb")} == set(load_masters(ROOT / "assignments"))
    assert not list(home.glob("env/lib/*/site-packages/nbgrader"))
    with jupyterlab(home / "env" / "bin" / "python", repository, home) as lab:
        yield lab


@thorough
@pytest.mark.parametrize("name", NOTEBOOKS)
def test_every_chapter_as_binder_would_run_it(browser, binder, name):
    run_in_lab(browser, binder, name)


@thorough
def test_binders_earlier_addresses_still_open(browser, binder):
    page = open_in_lab(browser, binder, "chapters/formulas.md")
    expect(page.locator(".jp-Notebook .myst .katex").first).to_be_visible(timeout=60_000)
    assert page.locator("a[title$='Equation']:visible").count() == 0, "only the book's own numbers are shown"
    close(page)
    close(open_in_lab(browser, binder, "problem-sets/self-preemption.ipynb"))


def download(name):
    return nbformat.read(ROOT / "_build" / "html" / "notebooks" / f"{Path(name).name}.ipynb", as_version=4)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_download_is_plain_markdown(name):
    notebook = download(name)
    nbformat.validate(notebook)
    assert re.findall(r":::.*|\.md[#)]", "\n".join(cell.source for cell in notebook.cells)) == []


@pytest.mark.parametrize(
    "name", [name if "sawtooth" in name else pytest.param(name, marks=thorough) for name in NOTEBOOKS]
)
def test_a_download_runs_in_an_empty_folder(name, tmp_path):
    notebook = NotebookClient(download(name), resources={"metadata": {"path": tmp_path}}).execute()
    pictures = sum(
        "image/png" in output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    )
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    assert pictures >= len(re.findall(r"^show\.(figure|path|system|chain)\(", code, re.M))
