"""Every page in the table of contents, in a real browser with no way out to the network."""

import re
from importlib.resources import files

import pytest
from examples import PAGES, ROOT, open_page
from playwright.sync_api import expect

PHONE, WIDE = {"width": 390, "height": 844}, {"width": 1280, "height": 900}

UNFOLD = """() => {
    document.querySelectorAll("details").forEach((e) => (e.open = true));
    document.querySelectorAll(".toggle-hidden").forEach((e) => e.classList.remove("toggle-hidden"));
}"""
# A change of size is noticed in the first frame, and formulas are fitted in the second.
DRAWN = """async () => {
    await document.fonts.ready;
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
}"""
BROKEN_MATHS = """() => [...document.querySelectorAll("article .math")]
    .filter((e) => !e.querySelector("mjx-container") || e.querySelector("mjx-merror, mjx-mtext[style*='red']"))
    .map((e) => e.textContent)"""
PROSE = """() => {
    const copy = document.querySelector("article.bd-article").cloneNode(true);
    copy.querySelectorAll("pre, code, script, .math").forEach((e) => e.remove());
    return copy.textContent;
}"""
CLIPPED = """() => [...document.querySelectorAll("article :is(.admonition, .proof, .aoi-part, .aoi-figure, p, li)")]
    .filter((e) => e.scrollWidth > e.clientWidth + 2 && e.clientWidth && getComputedStyle(e).overflowX !== "auto")
    .map((e) => e.textContent.slice(0, 80))"""
# The insides of drawings and formulas are most of a page, and axe-core would take minutes to walk them.
HOLLOW = """() => {
    const parts = [...document.querySelectorAll(".aoi-figure svg, svg.aoi-drawing, mjx-math")];
    const boxes = parts.map((e) => e.getBoundingClientRect());
    parts.forEach((e, k) => {
        Object.assign(e.style, { width: `${boxes[k].width}px`, height: `${boxes[k].height}px` });
        e.replaceChildren();
    });
    document.querySelectorAll("mjx-assistive-mml").forEach((e) => e.remove());
}"""
# Thousands of words of code share a few colours. One of each kind, in each kind of box, is left to be judged.
ONE_TOKEN_OF_EACH_KIND = """() => {
    const kind = (e) => (e ? `${kind(e.parentElement)} ${e.tagName}.${e.className}` : "");
    const seen = new Set();
    const tokens = [...document.querySelectorAll(".highlight pre span")].filter((e) => e.offsetWidth);
    for (const token of tokens) {
        if (seen.has(kind(token))) token.replaceWith(token.textContent);
        else if (/\\w\\w/.test(token.textContent)) seen.add(kind(token));
    }
    document.querySelectorAll(".highlight pre").forEach((e) => e.normalize());
}"""
DRAWING = "(root) => root.querySelector('.aoi-note').textContent + root.querySelector('.aoi-present').innerHTML"
# Each formula that is too wide for its place.
OVERFLOWING = """() => [...document.querySelectorAll("article mjx-math")]
    .filter((e) => e.offsetWidth > e.closest("div.math, .cell_output, p, td, th, li").clientWidth + 2)
    .map((e) => e.parentElement.textContent.slice(0, 60))"""


def settle(page):
    page.evaluate("() => window.MathJax?.startup?.promise")
    page.evaluate(UNFOLD)
    page.evaluate(DRAWN)


def move_every_control(page):
    for explorer in page.locator(".aoi-explorer").all():
        expect(explorer.locator(".aoi-legend")).to_be_visible()
        assert all(explorer.locator(f".aoi-{axis}label").text_content() for axis in "xy")
        axes_of = {}

        def look(explorer=explorer, axes_of=axes_of):
            assert "aoi-empty" not in explorer.get_attribute("class") or "load is" in explorer.inner_text()
            quantities = tuple(explorer.locator(".aoi-xlabel, .aoi-ylabel").all_text_contents())
            axes = explorer.locator(".aoi-axes").text_content()
            assert axes_of.setdefault(quantities, axes) == axes, "the axes moved"
            return explorer.evaluate(DRAWING)

        for group in explorer.locator(".aoi-choice").all():
            drawings = [button.press("Enter") or look() for button in group.get_by_role("button").all()]
            assert len(set(drawings)) == len(drawings), "two choices give the same plot"
        for slider in explorer.get_by_role("slider").all():
            start, keys = slider.input_value(), ["Home", *["ArrowRight"] * int(slider.get_attribute("max"))]
            drawings = [slider.press(key) or look() for key in keys]
            assert len(set(drawings)) == len(drawings), "two settings of a slider give the same plot"
            slider.fill(start)
    for player in page.locator(".aoi-player").all():
        player.get_by_role("button", name="Step").press("Enter")
        expect(player.locator(".aoi-story")).to_contain_text(re.compile("arrives|is delivered|is lost"))


@pytest.mark.parametrize("name", PAGES)
def test_page_on_a_phone(browser, site, name):
    page = open_page(browser, f"{site}{name}.html", site, viewport=PHONE)
    settle(page)
    assert page.evaluate(BROKEN_MATHS) == []
    assert re.findall(r".{0,20}(?:\$|\\[a-z]+\{|:::|``).{0,20}", page.evaluate(PROSE)) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.evaluate(CLIPPED) == []
    assert len(page.evaluate(OVERFLOWING)) <= page.locator("article div.math:visible").count() / 10
    assert page.locator(".aoi-explorer").count() >= (ROOT / f"{name}.md").read_text().count("show.explorer(")
    move_every_control(page)
    assert page.faults == []
    page.close()


@pytest.mark.parametrize("name", PAGES)
def test_page_from_disk_is_accessible_in_both_themes(browser, name):
    """axe-core checks contrast, alt text, labels and keyboard access."""
    folder = (ROOT / "_build" / "html").as_uri()
    page = open_page(browser, f"{folder}/{name}.html", folder, viewport=WIDE, reduced_motion="reduce")
    settle(page)
    assert page.evaluate(OVERFLOWING) == []
    page.add_style_tag(content="* { transition: none !important }")
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    ink = page.evaluate("getComputedStyle(document.querySelector('article p')).color")
    inks = "(selector) => [...document.querySelectorAll(selector)].map((e) => getComputedStyle(e).fill)"
    assert set(page.evaluate(inks, ".aoi-axes text, .aoi-figure g[style*='currentColor']")) <= {ink}
    page.evaluate(HOLLOW)
    page.evaluate(ONE_TOKEN_OF_EACH_KIND)
    page.add_script_tag(content=(files("axe_playwright_python") / "axe.min.js").read_text())
    for theme, rules in [("light", {}), ("dark", {"runOnly": ["color-contrast"]})]:
        page.evaluate("(theme) => (document.documentElement.dataset.theme = theme)", theme)
        scope = {"include": ["article.bd-article"], "exclude": ["svg", "mjx-container *"]}
        options = {"resultTypes": ["violations"], "preload": False, **rules}
        found = page.evaluate(
            "async ([scope, options]) => (await axe.run(scope, options)).violations", [scope, options]
        )
        serious = [v for v in found if v["impact"] in ("serious", "critical")]
        assert [(theme, v["id"], len(v["nodes"]), v["nodes"][0]["html"][:150]) for v in serious] == []
    assert page.faults == []
    page.close()


def test_a_keyboard_reaches_wide_code_as_soon_as_it_is_unfolded(browser, site):
    """The theme's own timer may come late, or never. Here it is never."""
    middling = {"width": 680, "height": 900}
    page = open_page(browser, f"{site}chapters/probabilistic-preemption.html", site, viewport=middling)
    page.evaluate("() => MathJax.startup.promise")
    page.evaluate("() => { for (let id = setTimeout(() => {}); id; id--) clearTimeout(id); setTimeout = () => 0; }")
    wide = "(all) => all.filter((e) => e.scrollWidth > e.clientWidth).map((e) => e.tabIndex)"
    settle(page)
    assert set(page.locator("article pre").evaluate_all(wide)) == {0}
    page.set_viewport_size({"width": 560, "height": 900})
    page.evaluate(DRAWN)
    assert set(page.locator("article pre").evaluate_all(wide)) == {0}
    page.close()


@pytest.mark.parametrize(("words", "title"), [("peak age", "The sawtooth"), ("preemption", "When to interrupt")])
def test_search(browser, site, words, title):
    page = open_page(browser, f"{site}search.html?q={words}", site)
    expect(page.locator("#search-results")).to_contain_text(title)
    assert page.faults == []
