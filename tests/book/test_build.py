"""The build itself, on a one-page book with the real settings and a copy of the library."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from bs4 import BeautifulSoup
from examples import ROOT

from publishing.tex_check import missing_packages

CHAPTER = """\
---
jupytext: {{text_representation: {{extension: .md, format_name: myst}}}}
kernelspec: {{name: python3, display_name: Python 3, language: python}}
---
# A chapter

```{{code-cell}} ipython3
import aoilib as aoi
{code}
```
"""


@pytest.fixture
def book(tmp_path):
    for folder in ("aoilib", "publishing", "course", "assignments"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for file in ("_config.yml", "pyproject.toml", "LICENSE"):
        shutil.copy(ROOT / file, tmp_path)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: page\n")
    return tmp_path


def build(book, chapter, *options, **environment):
    page = book / "page.md"
    if not page.exists() or page.read_text() != chapter:
        page.write_text(chapter)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build", ".", "-W", *options]
    environment = {**os.environ, "GITHUB_REPOSITORY": "", "PYTHONPATH": str(book), **environment}
    return subprocess.run(command, cwd=book, env=environment, capture_output=True, text=True, check=False)


def test_a_wrong_formula_in_a_real_chapter_fails_the_build(book):
    chapter = (ROOT / "chapters" / "self-preemption.md").read_text()
    wrong = chapter.replace("13 * rho2**2 + 24", "13 * rho2**2 + 25")
    assert wrong != chapter
    result = build(book, wrong)
    assert result.returncode != 0
    assert "Differs: our mean age against" in result.stdout + result.stderr


EQUATIONS = (
    CHAPTER.format(code='aoi.Derivation({}).check(r"2 + 2 = 4 \\tag{1.1}")')
    + """
$$2 + 2 = 4 \\tag{1.1}$$

See (1.1), and `(1.2)`.
"""
)


def test_a_numbered_equation_is_linked_and_a_slip_in_it_fails_the_build(book):
    assert build(book, EQUATIONS).returncode == 0
    page = (book / "_build" / "html" / "page.html").read_text()
    assert page.count('id="eq-1-1"') == page.count('href="#eq-1-1"') == 1
    slips = EQUATIONS.replace("$$2 + 2", "$$2 + 3").replace("See (1.1)", "See (1.3)") + "\n$$1 = 1 \\tag{1.2}$$\n"
    result = build(book, slips, "--keep-going")
    assert result.returncode != 0
    for fault in ("(1.1) is not the TeX", "(1.2) is not the TeX", "undefined label: 'eq-1-3'"):
        assert fault in result.stdout + result.stderr


def test_a_warning_in_a_cell_fails_the_build_every_time(book):
    for _ in range(2):
        result = build(book, CHAPTER.format(code="import warnings; warnings.warn('careful')"), "--all", "--keep-going")
        assert result.returncode != 0
        assert "stderr was found" in result.stdout + result.stderr


def test_chapters_run_side_by_side_only_once_and_a_failure_is_still_reported(book):
    (book / "_toc.yml").write_text("format: jb-book\nroot: page\nchapters: [{file: wrong}]\n")
    (book / "wrong.md").write_text(CHAPTER.format(code="aoi.check(1, 2, 'one and two')"))
    result = build(book, CHAPTER.format(code="print('run', file=open('runs.txt', 'a'), flush=True)"))
    assert result.returncode != 0
    assert "Differs: one and two" in result.stdout + result.stderr
    assert (book / "runs.txt").read_text() == "run\n"
    assert ("2 at a time" in result.stdout) == (os.cpu_count() > 1)
    if os.cpu_count() > 1:  # only the second run of the failure uses TCP, whose ports two kernels can both pick
        assert result.stderr.count("running over TCP") == 1


def test_a_change_to_the_library_leaves_no_stale_output(book):
    chapter, page = CHAPTER.format(code="print('version', aoi.__version__)"), book / "_build" / "html" / "page.html"
    assert build(book, chapter).returncode == 0
    assert "version 0." in page.read_text()
    assert "mybinder" not in page.read_text()
    with (book / "aoilib" / "__init__.py").open("a") as file:
        file.write('__version__ = "changed"\n')
    assert build(book, chapter, GITHUB_REPOSITORY="owner/name").returncode == 0
    assert "version changed" in page.read_text()
    assert "mybinder" in page.read_text()


def test_a_known_repository_gets_links_to_files_that_the_workflow_publishes(book, tmp_path_factory):
    (book / "_toc.yml").write_text("format: jb-book\nroot: page\nchapters: [{file: mm1-revisited}, {file: prose}]\n")
    (book / "mm1-revisited.md").write_text(CHAPTER.format(code=""))
    (book / "prose.md").write_text(CHAPTER.format(code="").split("```")[0])
    config = book / "_config.yml"
    config.write_text(config.read_text().replace("execute_notebooks: cache", "execute_notebooks: 'off'"))
    sets = "# Sets\n\n{download}`Set 2 <_build/problem-sets/mm1-revisited.ipynb>`\n"
    assert build(book, sets, GITHUB_REPOSITORY="owner/name").returncode == 0
    html = book / "_build" / "html"
    links = {
        link.get("aria-label", link.text): link["href"]
        for page in ("page", "mm1-revisited")
        for link in BeautifulSoup((html / f"{page}.html").read_text(), "html.parser").select("article a")
    }
    assert "aoi-launch" not in (html / "prose.html").read_text()
    assert Path(links["Download the notebook"]).name == "chapter-mm1-revisited.ipynb"
    assert Path(links["Set 2"]).name == "mm1-revisited.ipynb"
    chapter = (html / links["Download the notebook"]).read_text()
    assert chapter == (html / "notebooks" / "mm1-revisited.ipynb").read_text()
    assert "https://owner.github.io/name/notebooks/aoilib.txt" in chapter
    wheel = links["the library alone, as a wheel"]
    assert (html / "notebooks" / "aoilib.txt").read_text() == f"https://owner.github.io/name/{wheel}\n"
    assert (html / wheel).is_file()
    assert links["the whole repository"] == "https://github.com/owner/name"
    binder = "https://mybinder.org/v2/gh/owner/name/HEAD?urlpath=lab/tree/notebooks/"
    assert links["Run it in Binder"] == f"{binder}mm1-revisited.ipynb"
    assert links["Set 2 in Binder"] == f"{binder}problem-sets/mm1-revisited.ipynb"

    remote = publish_notebooks(html / "notebooks", tmp_path_factory.mktemp("runner"))
    for colab, download in [("Open in Colab", "Download the notebook"), ("Set 2 in Colab", "Set 2")]:
        branch_and_path = links[colab].removeprefix("https://colab.research.google.com/github/owner/name/blob/")
        published = subprocess.check_output(["git", "-C", remote, "show", branch_and_path.replace("/", ":", 1)])
        assert published == (html / links[download]).read_bytes()


def publish_notebooks(notebooks, runner):
    """Runs the workflow's own script against a repository on disk, and returns that repository."""
    steps = yaml.safe_load((ROOT / ".github" / "workflows" / "book.yml").read_text())["jobs"]["notebooks"]["steps"]
    shutil.copytree(notebooks, runner / "notebooks")
    checkout = f"""
        git init --bare remote && git clone remote checkout && cd checkout
        cp '{ROOT / ".gitignore"}' . && git add .
        git -c user.name=test -c user.email=test@example.invalid commit -m Start
    """
    environment = {"PATH": os.environ["PATH"], "RUNNER_TEMP": str(runner), "GITHUB_SHA": "0"}
    script = checkout + steps[-1]["run"]
    subprocess.run(["bash", "-ec", script], cwd=runner, env=environment, check=True, capture_output=True)
    return runner / "remote"


def test_missing_tex_packages_are_named(monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert {"texlive-xetex", "latexmk", "fonts-freefont-otf"} <= set(missing_packages())


@pytest.mark.thorough
def test_the_pdf_has_every_figure_and_nothing_in_the_margin():
    subprocess.run(["make", "pdf"], cwd=ROOT, check=True, capture_output=True)
    latex = ROOT / "_build" / "latex"
    log = (latex / "age-of-information.log").read_text(errors="replace").splitlines()
    assert [line for line in log if line.startswith("Missing character")] == []
    overruns = [line for line in log if line.startswith("Overfull") and float(line.split("(")[1].split("pt")[0]) > 10]
    assert overruns == []
    pages = (ROOT / "_build" / "html" / "chapters").glob("*.html")
    figures = sum(page.read_text().count('class="aoi-figure"') for page in pages)
    assert (latex / "age-of-information.tex").read_text().count(r"\sphinxincludegraphics") == figures
