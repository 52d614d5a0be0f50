"""The reader's own copies of the book: what they hold, and that their changes are safe."""

import re
import shutil
import subprocess
import sys

import nbformat
import pytest
import yaml
from examples import PAGES, ROOT
from sphinx.util.matching import get_matching_files

from publishing.guards import without_guards
from publishing.working_copies import write_working_copies

PAGE = """\
---
jupytext: {text_representation: {extension: .md, format_name: myst}}
kernelspec: {name: python3, display_name: Python 3, language: python}
---
# A page

```{code-cell} ipython3
rate = 1
```
"""


@pytest.fixture
def copy(tmp_path):
    (tmp_path / "chapters").mkdir()
    (tmp_path / "chapters" / "page.md").write_text(PAGE)
    write_working_copies(tmp_path)
    return tmp_path / "notebooks" / "page.ipynb"


def edit(copy, change):
    notebook = nbformat.read(copy, 4)
    change(notebook)
    nbformat.write(notebook, copy)


def is_called_behind(copy, source):
    (copy.parents[1] / "chapters" / "page.md").write_text(source)
    return any("page.ipynb has your changes" in note for note in write_working_copies(copy.parents[1]))


def test_a_copy_that_was_only_read_follows_its_source(copy):
    def as_jupyterlab_saves(notebook):
        notebook.metadata.language_info = {"name": "python"}
        notebook.metadata.kernelspec.display_name = "Python 3 (ipykernel)"
        notebook.cells[1].metadata.update(trusted=True, tags=[], jupyter={"source_hidden": True})

    for rate in (2, 3):
        edit(copy, as_jupyterlab_saves)
        assert not is_called_behind(copy, PAGE.replace("rate = 1", f"rate = {rate}"))
        assert nbformat.read(copy, 4).cells[1].source == f"rate = {rate}"


@pytest.mark.parametrize(
    "change",
    [
        lambda notebook: notebook.cells[1].update(source="rate = 5"),
        lambda notebook: notebook.cells[1].outputs.append(nbformat.v4.new_output("stream", text="5")),
        lambda notebook: notebook.cells[1].metadata.update(tags=["mine"]),
        lambda notebook: notebook.cells.pop(),
        lambda notebook: notebook.metadata.update(authors=["me"]),
    ],
)
def test_a_changed_copy_is_kept_and_called_behind_only_when_it_is(copy, change):
    edit(copy, change)
    theirs = copy.read_bytes()
    assert not is_called_behind(copy, PAGE)
    for _ in range(2):
        assert is_called_behind(copy, PAGE + "\nMore.\n")
    assert copy.read_bytes() == theirs
    copy.rename(copy.with_stem("mine"))
    assert not is_called_behind(copy, PAGE + "\nMore.\n")
    assert nbformat.read(copy, 4).cells[-1].source == "More."
    assert copy.with_stem("mine").read_bytes() == theirs


@pytest.mark.parametrize("theirs", [b"", b"\xff\xfe{", b"[]", b'{"metadata": {}, "cells": []}'])
def test_a_file_that_the_book_did_not_write_is_kept(copy, theirs):
    copy.write_bytes(theirs)
    assert is_called_behind(copy, PAGE)
    assert copy.read_bytes() == theirs


def test_a_faulty_master_is_named_and_the_chapters_are_still_written(copy):
    root = copy.parents[1]
    (root / "assignments").mkdir()
    (root / "assignments" / "empty.md").write_text("# No problem\n")
    copy.unlink()
    assert "empty.md is faulty" in write_working_copies(root)[0]
    assert copy.exists()


def test_the_build_sees_no_copy_and_no_notebook_saved_among_the_sources(copy):
    root = copy.parents[1]
    shutil.copy(copy, root / "chapters")
    (root / "notebooks" / "notes.md").touch()
    excluded = yaml.safe_load((ROOT / "_config.yml").read_text())["exclude_patterns"]
    assert list(get_matching_files(root, exclude_patterns=excluded)) == ["chapters/page.md"]


@pytest.mark.parametrize(
    ("code", "left"),
    [
        ("x = 1\nassert x == (\n    1\n)  # as the text says\nx", "x = 1\nx"),
        ("for x in y:\n    for z in x:\n        assert z\nshow()", "show()"),
        ("def f(x):\n    assert x\n    return x", "def f(x):\n    return x"),
        ("assert x, 'the premise fails'", None),
        ("if x:\n    assert y", None),
        ("x = 1; assert x", None),
        ("%time f()", None),
    ],
)
def test_bare_assertions_go_and_the_code_stays_whole(code, left):
    assert without_guards(nbformat.v4.new_code_cell(code)) == (left or code)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """Every working copy, by its path within their folder."""
    root = tmp_path_factory.mktemp("book")
    for folder in ("chapters", "assignments"):
        shutil.copytree(ROOT / folder, root / folder)
    assert write_working_copies(root) == []
    files = root.glob("notebooks/**/*.ipynb")
    return {file.relative_to(root / "notebooks").as_posix(): nbformat.read(file, 4) for file in files}


def text_of(notebook, kind):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == kind)


def pages_of(book):
    return [(ROOT / f"{page}.md", book[f"{page.removeprefix('chapters/')}.ipynb"]) for page in PAGES]


def test_run_all_meets_no_guard_and_no_solution(book):
    for source, notebook in pages_of(book):
        code, prose = text_of(notebook, "code"), text_of(notebook, "markdown")
        assert re.findall(r'# Guard.*|# Solution.*|^ *assert (?!.*, "[^"]+"$).*', code, re.M) == [], source
        shut = "".join(re.findall(r"(?s)<details><summary>Solution</summary>.*?</details>", prose))
        assert shut.count("```python\n# Solution") == source.read_text().count("\n# Solution"), source
        assert re.findall(r"^:::.*|\{(?:download|eval-rst)\}", prose, re.M) == [], source


def test_no_cell_needs_a_name_from_a_guard_or_from_another_solution(book, tmp_path):
    for source, notebook in pages_of(book):
        solutions = re.findall(r"(?s)<summary>Solution</summary>.*?</details>", text_of(notebook, "markdown"))
        for number, solution in enumerate(["", *solutions]):
            code = [text_of(notebook, "code"), *re.findall(r"(?s)```python\n(.*?)```", solution)]
            (tmp_path / f"{source.stem}-{number}.py").write_text("\n".join(code))
    undefined_names = ["check", "--isolated", "--no-cache", "--select=F821", "--output-format=concise", tmp_path]
    subprocess.run([sys.executable, "-m", "ruff", *undefined_names], check=True)


def test_every_link_leads_to_a_copy_and_a_heading_in_it(book):
    for source, notebook in pages_of(book):
        links = re.findall(r"\]\(([\w/-]+\.ipynb)#?([^)]*)\)", text_of(notebook, "markdown"))
        assert len(links) == len(re.findall(r"\]\((?:[\w-]+\.md|#)|\{download\}", source.read_text())), source
        for file, anchor in links:
            prose = text_of(book[file], "markdown")
            headings = [line.replace("`", "").replace(" ", "-") for line in re.findall(r"^#+ (.*)", prose, re.M)]
            assert not anchor or anchor in headings or f'id="{anchor}"' in prose, (source, file, anchor)


def test_every_problem_set_is_there_with_no_answers(book):
    for master in ROOT.glob("assignments/*.md"):
        code = text_of(book[f"problem-sets/{master.stem}.ipynb"], "code")
        assert "YOUR CODE HERE" in code
        assert re.findall("BEGIN SOLUTION|HIDDEN TESTS", code) == []
