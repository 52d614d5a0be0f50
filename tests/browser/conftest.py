import itertools

import pytest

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
