"""What the built pages and their sources must hold."""

import json
import re
from urllib.parse import unquote

import jupytext
import pytest
from bs4 import BeautifulSoup
from examples import NOTEBOOKS, PAGES, ROOT, TEACHING

HTML = ROOT / "_build" / "html"

# How many of each numbered item each paper has.
ITEMS = {
    1: {"Theorem": 1, "Lemma": 4, "Corollary": 1, "Remark": 3, "Fig.": 10},
    2: {"Theorem": 2, "Fig.": 5},
    3: {"Fig.": 3},
    4: {"Theorem": 2, "Remark": 1, "Fig.": 3},
    5: {"Theorem": 1, "Lemma": 5, "Proposition": 2, "Corollary": 1, "Remark": 1, "Fig.": 5},
}


def article(file):
    return BeautifulSoup(file.read_text(), "html.parser").select_one("article.bd-article")


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    page = HTML / f"{name}.html"
    for link in article(page).select("a[href]:not([href^='https:'])"):
        path, _, anchor = unquote(link["href"]).partition("#")
        target = page.parent / path if path else page
        assert target.is_file(), link["href"]
        assert not anchor or f'id="{anchor}"' in target.read_text(), link["href"]


@pytest.mark.parametrize("paper", ITEMS)
def test_the_map_covers_every_numbered_item(paper):
    section = (ROOT / "chapters" / "map.md").read_text().split("\n## ")[paper]
    rows = [row.split("|")[1:3] for row in section.splitlines() if row.startswith("|")][2:]
    listed = " ".join(item for item, _ in rows)
    wanted = [f"{kind} {n}" for kind, count in ITEMS[paper].items() for n in range(1, count + 1)]
    assert [item for item in wanted if not re.search(rf"{re.escape(item)}\b", listed)] == []
    assert all(re.search(r"\.md#|^ Not ", place) for _, place in rows)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_each_check_would_fail_if_its_formula_were_two_percent_wrong(name):
    checks = article(HTML / f"{name}.html").select(".aoi-check")
    assert checks
    assert [check.text for check in checks if float(check.get("data-bound", 0)) >= 0.02] == []


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_every_solution_has_words_and_code(name):
    page = article(HTML / f"{name}.html")
    assert len(page.select("div.solution")) == len(page.select("div.exercise"))
    assert all(solution.select("section > p") and solution.select(".cell") for solution in page.select("div.solution"))


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_visible_cells_are_short_and_fit_the_column(name):
    for cell in jupytext.read(ROOT / f"{name}.md").cells:
        if cell.cell_type == "code" and not cell.metadata.get("tags"):
            lines = cell.source.splitlines()
            assert len(lines) < 15, cell.source
            assert max(map(len, lines)) <= 88, cell.source


@pytest.mark.parametrize("name", TEACHING)
def test_equations_are_numbered_in_order_and_few_are_taken_as_given(name):
    page = article(HTML / f"{name}.html")
    numbers = [number.text for number in page.select(".aoi-number")]
    assert numbers == [f"({TEACHING.index(name) + 1}.{k})" for k in range(1, len(numbers) + 1)]
    places = ["aoi-equation", "cell_output", "exercise", "solution"]
    assert [display.text for display in page.select("div.math") if not display.find_parent(class_=places)] == []
    records = [json.loads(check["data-equations"]) for check in page.select("[data-equations]")]
    assert sum(tex is None for record in records for tex in record.values()) < len(numbers) / 6


@pytest.mark.parametrize("name", TEACHING[3:8])
def test_a_papers_chapter_shows_more_mathematics_than_code(name):
    cells = jupytext.read(ROOT / f"{name}.md").cells
    shown = [cell.source for cell in cells if cell.cell_type == "code" and not cell.metadata.get("tags")]
    code = "\n".join(source for source in shown if not source.startswith("# Solution"))
    assert len(code.splitlines()) <= 8 * len(article(HTML / f"{name}.html").select(".aoi-number"))
    assert re.findall("Poly|Dummy|xreplace|lambdify", code) == []


@pytest.mark.parametrize("name", TEACHING)
def test_every_exercise_has_a_hint(name):
    exercises = re.findall(r":::\{exercise\}(.*?):::\{solution-start\}", (ROOT / f"{name}.md").read_text(), re.DOTALL)
    assert len(exercises) >= 5
    assert [text[:40] for text in exercises if not re.search(r"hints=\[|\{admonition\} Hint", text)] == []


def test_released_addresses_still_land():
    released = json.loads((ROOT / "tests" / "book" / "released-anchors.json").read_text())
    pages = {name: (HTML / "chapters" / f"{name}.html").read_text() for name in released}
    assert [
        (name, anchor) for name in released for anchor in released[name] if f'id="{anchor}"' not in pages[name]
    ] == []


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_cell_prints_a_wall_of_text(name):
    outputs = article(HTML / f"{name}.html").select(".cell_output")
    printed = ["".join(block.text for block in output.select("pre")) for output in outputs]
    assert [text[:80] for text in printed if len(text.splitlines()) > 10 or "packets/s" in text] == []


def test_the_site_offers_the_problem_sets_and_no_master():
    assert len(list(HTML.glob("_downloads/*/*.ipynb"))) == len(list((ROOT / "assignments").glob("*.md")))
    texts = {file: file.read_text() for kind in ("html", "ipynb", "md") for file in HTML.rglob(f"*.{kind}")}
    assert [file.name for file, text in texts.items() if "BEGIN HIDDEN TESTS" in text] == ["instructors.html"]
