import json
import re

import numpy as np
import pytest
import sympy as sp
from examples import exponential
from IPython import display

import aoilib as aoi
from aoilib import show
from aoilib._display import output
from aoilib._display.explorers import explorer
from aoilib._display.explorers import live as widgets

HOSTILE = '</script><b id="x">$\\oops'


@pytest.fixture
def shown(monkeypatch):
    """What a notebook would have been sent."""
    sent = []
    for module in (output, explorer):
        monkeypatch.setattr(module, "in_notebook", lambda: True)
    monkeypatch.setattr(display, "display", lambda bundle, **_: sent.append(bundle))
    monkeypatch.setattr(widgets, "display", sent.append)
    return sent


def age_against_rate(others):
    def system(rate):
        return exponential([rate, others], aoi.FCFS())

    plot = show.Plot("rate", "age", note=HOSTILE).curve(HOSTILE, [0.2, 0.3], lambda rate: aoi.age(system(rate)).mean())
    return plot.simulated(HOSTILE, [0.2], lambda rate, seed: aoi.simulate(system(rate), 10**5, seed).age().mean())


def explore():
    show.explorer(age_against_rate, others=show.Slider(HOSTILE, [0, 0.6, 0.9]), alt=HOSTILE)


def test_a_static_explorer_holds_every_setting_and_a_still(shown, monkeypatch):
    monkeypatch.setenv(output.STATIC_FLAG, "1")
    explore()
    (bundle,) = shown
    frames = json.loads(re.search(r'json">(.*?)</script>', bundle["text/html"])[1])["frames"]
    curve, points = frames[1]["series"]
    assert curve[4][0] == pytest.approx(9.35826, rel=1e-5)
    assert abs(points[4][0] - 9.35826) < 2 * points[5][0] < 2
    assert "series" not in frames[2]
    assert "load is 1.1" in frames[2]["note"]
    assert bundle["image/png"].startswith("iVBOR")
    assert '<b id="x">' not in bundle["text/html"]


def test_a_live_explorer_redraws_simulates_afresh_and_survives_overload(shown, monkeypatch):
    explore()
    (live,) = shown
    frames = []
    draw = live._show
    monkeypatch.setattr(live, "_show", lambda frame: (frames.append(frame), draw(frame)))
    live.sliders[0].index = 1
    live.button.click()
    assert [len(frame.series) for frame in frames] == [1, 2, 1, 2]  # the exact curve comes first
    assert frames[1].series[1].y != frames[3].series[1].y
    assert "<svg" in live.picture.value
    assert '<b id="x">' not in live.picture.value
    live.sliders[0].index = 2
    assert "load is 1.1" in live.picture.value
    assert "<svg" not in live.picture.value


def test_a_figure_follows_the_pages_colour_and_needs_alt_text(shown):
    plot = show.Plot("x", "y", logy=True).curve("line", [1, 2], [1, np.inf])
    show.figure(plot, plot, alt="Two lines.")
    html = shown[0]["text/html"]
    ids = re.findall(r' id="([^"]+)"', html)
    assert len(ids) == len(set(ids))
    assert "currentColor" in html
    assert show.INK not in html
    with pytest.raises(ValueError, match="alt must be"):
        show.figure(plot, alt="")


def test_a_table_a_chain_and_its_equations(shown):
    table = aoi.SHS([(HOSTILE, "busy", sp.Symbol("lambda"), "x0 0"), ("busy", HOSTILE, 2, "x1 0")])
    for view in (show.transitions, show.chain, show.equations):
        view(table)
    assert "[x_1, 0]" in shown[0]["text/plain"]
    assert all('<b id="x">' not in bundle["text/html"] for bundle in shown[:2])
    assert r"\lambda" in shown[2]["text/latex"]
    assert r"\oops" not in shown[2]["text/latex"]


def test_a_long_formula_is_broken_without_losing_a_term(shown):
    x = sp.Symbol("x")
    show.formulas({"y": sp.expand((1 - 3 * x) ** 14) / (1 + x)})
    latex = shown[0]["text/latex"]
    assert latex.count("&") > 3
    terms = re.findall(r"([+-]?) *(\d+) x", latex)
    assert sum(int(sign + digits) for sign, digits in terms) + 1 == (1 - 3) ** 14
