"""What a reader can do on the built pages, opened from disk."""

import gzip
import json
import re
import zipfile
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
from bs4 import BeautifulSoup
from examples import ROOT, TEACHING
from playwright.sync_api import expect

HTML = ROOT / "_build" / "html"


@pytest.fixture
def read(visit):
    def read(name, **options):
        page = visit(HTML / f"{name}.html", **options)
        page.evaluate("() => window.MathJax?.startup?.promise")
        return page

    return read


def parts(name, kind):
    page = BeautifulSoup((HTML / f"{name}.html").read_text(), "html.parser")
    return [json.loads(script.string) for script in page.select(f".aoi-{kind} > script")]


@pytest.mark.parametrize("name", ["chapters/intro", *TEACHING])
def test_a_chapter_opens_with_a_player_is_light_and_takes_its_own_answers(read, name):
    page = read(name, viewport={"width": 390, "height": 844})
    fetched = {(HTML / f"{name}.html").as_uri()}
    page.on("request", lambda request: fetched.add(request.url))
    page.reload()
    page.evaluate("async () => { await window.MathJax?.startup?.promise; await document.fonts.ready; }")
    files = {Path(unquote(urlparse(url).path)) for url in fetched if url.startswith("file:")}
    assert len(files) > 15
    assert sum(len(gzip.compress(file.read_bytes(), 6)) for file in files) < 10**6

    assert page.locator(".aoi-player .aoi-stage").first.bounding_box()["y"] < 1.5 * 844
    opening = parts(name, "player")[0]
    assert opening["views"] == ["queue", "sawtooth", "mean"]
    assert "4" + ",4" * (len(opening["sources"]) - 1) in opening["exact"]

    questions = parts(name, "question")
    assert questions
    for data, box in zip(questions, page.locator(".aoi-question").all(), strict=True):
        for reply, result in [*((wrong, "wrong") for wrong, _ in data["mistakes"][:1]), (data["answer"], "right")]:
            if data["choices"]:
                box.get_by_role("button", name=reply, exact=True).press("Enter")
            else:
                box.get_by_role("textbox").fill(f"{reply:.4g}".replace(".", ","))
                box.get_by_role("textbox").press("Enter")
            assert box.get_attribute("data-result") == result, data["prompt"]


def test_the_superseded_formula_loses_in_front_of_the_reader(read):
    page = read("chapters/mm1-revisited")
    check = page.locator(".aoi-check[data-verdict='differs']:has(+ .aoi-rerun)").filter(has_text="superseded").first
    box = check.locator("+ .aoi-rerun")
    box.get_by_role("button", name="Run it again").click()
    expect(box.locator(".aoi-verdict")).to_contain_text(re.compile(r"Differs.*Formula 9\.125"), timeout=120_000)


@pytest.mark.parametrize("name", ["chapters/shs", "chapters/self-preemption"])
def test_the_chapters_own_table_agrees_until_it_is_broken(read, name):
    editor = read(name).locator(".aoi-table-editor")
    editor.scroll_into_view_if_needed()
    expect(editor.locator(".aoi-verdict")).to_have_attribute("data-verdict", "agrees", timeout=60_000)
    editor.get_by_label("Row 2: the new x₁").select_option("x₀")
    expect(editor.locator(".aoi-verdict")).to_have_attribute("data-verdict", "differs")


def test_a_click_on_a_solutions_title_opens_it(read):
    page = read("chapters/sawtooth")
    solution = page.locator("div.solution").first
    expect(solution).to_have_class(re.compile("toggle-hidden"))
    solution.locator(".admonition-title > a").click(force=True)
    expect(solution).not_to_have_class(re.compile("toggle-hidden"))
    assert "#" not in page.url


def test_the_archive_holds_what_the_chapters_need_and_no_master(read):
    link = read("chapters/notation").get_by_role("link", name="as a zip file").evaluate("(e) => e.href")
    with zipfile.ZipFile(unquote(urlparse(link).path)) as archive:
        names = {name.partition("/")[2] for name in archive.namelist()}
    library = {file.relative_to(ROOT).as_posix() for file in (ROOT / "aoilib").rglob("*.*") if file.suffix != ".pyc"}
    assert {name for name in library if "__pycache__" not in name} <= names
    assert {"Makefile", "requirements.txt", "pyproject.toml", "chapters/shs.md"} <= names
    assert not any(name.startswith("assignments") for name in names)
