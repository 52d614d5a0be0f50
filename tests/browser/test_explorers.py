import pytest
from examples import HOSTILE
from playwright.sync_api import expect

import aoilib as aoi
from aoilib import show


def view(slope, shape):
    if slope == 4:
        raise ValueError("the load is too high")
    plot = show.Plot("x", "y", xlim=(0, 10), ylim=(0, 10 * slope), note=HOSTILE)
    plot.curve(HOSTILE, range(11), lambda x: slope * shape(x)).marks("best", 5, 12 * slope)
    return plot.points("measured", [2], aoi.Estimate(7.0, 0.1))


@pytest.fixture
def page(static_page):
    sliders = {
        "slope": show.Slider("Slope", [1, 2, 4]),
        "shape": show.Slider("Shape", {"rising": lambda x: x, "falling": lambda x: 10 - x}),
    }
    return static_page(lambda: show.explorer(view, alt="A line.", **sliders), has_touch=True)


def test_the_axes_hold_still_and_the_last_curve_stays_faintly(page):
    axes, first = page.locator(".aoi-axes").inner_html(), page.locator(".aoi-present > g").first.inner_html()
    page.get_by_role("slider", name="Slope").press("ArrowRight")
    assert page.locator(".aoi-axes").inner_html() == axes
    assert page.locator(".aoi-previous > g").first.inner_html() == first
    assert page.locator(".aoi-present > g").first.inner_html() != first
    expect(page.locator(".aoi-faint")).to_contain_text("Slope: 1")
    mark, frame = (page.locator(part).bounding_box() for part in (".aoi-present > g:nth-child(2)", ".aoi-gridlines"))
    assert mark["y"] > frame["y"], "the mark at 24 is above every limit that the view gave"
    page.get_by_role("slider").press("ArrowRight")
    expect(page.locator(".aoi-note")).to_contain_text("The load is too high")
    expect(page.locator(".aoi-plot")).to_be_hidden()


def test_names_are_buttons_and_values_show_on_hover_touch_and_keys(page):
    assert page.get_by_role("slider").count() == 1
    frame, readout = (
        page.locator(".aoi-gridlines").evaluate("(e) => e.getBoundingClientRect().toJSON()"),
        page.locator(".aoi-readout"),
    )

    def at(x):
        return frame["x"] + frame["width"] * x / 10, frame["y"] + 50

    page.mouse.move(*at(2.05))
    expect(readout).to_have_text(f"x: 2{HOSTILE}: ≈ 2measured: simulated 7.00 ± 0.2 (95%)")
    page.get_by_role("button", name="falling").click()
    expect(readout).to_be_empty()
    page.touchscreen.tap(*at(5))
    expect(readout).to_have_text(f"x: 5{HOSTILE}: ≈ 5best: 12")
    page.locator(".aoi-plot").press("ArrowRight")
    expect(readout).to_have_text(f"x: 5.2{HOSTILE}: ≈ 4.8")
    assert page.locator("#x").count() == 0
