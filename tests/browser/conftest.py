import itertools

import pytest
from examples import open_page

from aoilib._display import output
from aoilib._display.browser.bundle import page_script, script, style


@pytest.fixture(scope="module")
def modules(browser):
    """Calls a JavaScript function, which sees what the engine's modules export."""
    page = browser.new_page()
    files = ["engine/long_run", "engine/random", "engine/simulator", "engine/solver", "engine/tally"]
    for file in [*files, "editors/rules", "questions/reading", "verdicts/verdict"]:
        page.evaluate(f"void Object.assign(window, {script(f'{file}.js')})")
    yield page.evaluate
    page.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a file from disk. Any script error or outside request fails the test."""
    pages = []

    def visit(file, **options):
        pages.append(open_page(browser, file.as_uri(), tmp_path.as_uri(), **options))
        return pages[-1]

    yield visit
    faults = [fault for page in pages for fault in page.faults]
    for page in pages:
        page.close()
    assert faults == []


@pytest.fixture
def static_page(visit, tmp_path, monkeypatch):
    """Runs a function as the book's build would, and opens a page of what it showed."""
    numbers = itertools.count()

    def static_page(cell, **options):
        bundles = []
        monkeypatch.setenv(output.STATIC_FLAG, "1")
        monkeypatch.setattr(output, "in_notebook", lambda: True)
        monkeypatch.setattr("IPython.display.display", lambda bundle, **_: bundles.append(bundle))
        cell()
        body = "".join(bundle["text/html"] for bundle in bundles)
        file = tmp_path / f"page{next(numbers)}.html"
        head = f'<!DOCTYPE html><meta charset="utf-8"><style>{style()}</style>'
        file.write_text(f"{head}{body}<script>{page_script()}</script>", encoding="utf-8")
        return visit(file, **options)

    return static_page
