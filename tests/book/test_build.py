"""The build itself, on a one-page book with the real settings and a copy of the library."""

import os
import shutil
import subprocess
import sys

import pytest
from examples import ROOT
from sphinx.errors import ConfigError

from publishing.launch import find_repository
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
    shutil.copy(ROOT / "_config.yml", tmp_path)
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
    assert 'href="https://github.com/owner/name"' in page.read_text()
    assert "mybinder.org/v2/gh/owner/name/HEAD?urlpath=lab/tree/page.md" in page.read_text()


@pytest.mark.parametrize(
    ("setting", "remote", "expected"),
    [
        ("", "git@github.com:owner/my.book.git", "owner/my.book"),
        ("", "https://token@github.com/owner/name", "owner/name"),
        ("", "elsewhere/name", ""),
        ("https://github.com/a/b/", "git@github.com:owner/name.git", "a/b"),
    ],
)
def test_the_repository_comes_from_the_setting_or_the_remote(setting, remote, expected, tmp_path, monkeypatch):
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    subprocess.run(["git", "init", "-q", tmp_path], check=True)
    subprocess.run(["git", "-C", tmp_path, "remote", "add", "origin", remote], check=True)
    assert find_repository(setting, tmp_path) == expected
    with pytest.raises(ConfigError, match="owner/name"):
        find_repository("not a repository", tmp_path)


def test_missing_tex_packages_are_named(monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert {"texlive-xetex", "latexmk", "fonts-freefont-otf"} <= set(missing_packages())


@pytest.mark.thorough
def test_the_pdf_has_every_figure_and_nothing_in_the_margin():
    subprocess.run(["make", "pdf"], cwd=ROOT, check=True, capture_output=True)
    latex = ROOT / "_build" / "latex"
    log = (latex / "age-of-information.log").read_text(errors="replace").splitlines()
    assert [line for line in log if line.startswith("Missing character")] == []
    overruns = [
        line for line in log if line.startswith(r"Overfull \hbox") and float(line.split("(")[1].split("pt")[0]) > 10
    ]
    assert overruns == []
    pages = (ROOT / "_build" / "html" / "chapters").glob("*.html")
    figures = sum(page.read_text().count('class="aoi-figure"') for page in pages)
    assert (latex / "age-of-information.tex").read_text().count(r"\sphinxincludegraphics") == figures
