import html
import json
import re

import numpy as np
import pytest
import sympy as sp
from examples import HOSTILE, exponential
from IPython import display
from ipywidgets import Widget

import aoilib as aoi
from aoilib import show
from aoilib._display import output
from aoilib._display.browser import part
from aoilib._display.browser.widget import PartWidget
from aoilib._display.verdicts.tex import read_steps


@pytest.fixture
def shown(monkeypatch):
    """What a notebook would have been sent."""
    sent = []
    for module in (output, part):
        monkeypatch.setattr(module, "in_notebook", lambda: True)
    monkeypatch.setattr(display, "display", lambda bundle, **_: sent.append(bundle))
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
    curve, points = frames["1"]["series"]
    assert curve["y"][0] == pytest.approx(9.35826, rel=1e-5)
    assert abs(points["y"][0] - 9.35826) < 2 * points["error"][0] < 2
    assert "series" not in frames["2"]
    assert "load is 1.1" in frames["2"]["note"]
    assert bundle["image/png"].startswith("iVBOR")
    assert '<b id="x">' not in bundle["text/html"]


def test_a_live_explorer_redraws_simulates_afresh_and_survives_overload(shown, monkeypatch):
    widgets, replies = [], []
    monkeypatch.setattr(Widget, "_widget_construction_callback", widgets.append)
    monkeypatch.setattr(PartWidget, "send", lambda self, reply: replies.append(reply))
    explore()
    (live,) = (widget for widget in widgets if isinstance(widget, PartWidget))
    assert shown[1] is live
    assert live.still_class in shown[0]["text/html"]
    assert shown[0]["image/png"].startswith("iVBOR")
    for position in (1, 1, 2):
        live._handle_custom_msg([position], [])
    *frames, overloaded = (reply["frame"] for reply in replies)
    assert [len(frame["series"]) for frame in frames] == [1, 2, 1, 2]  # the exact curve comes first
    assert [reply["last"] for reply in replies] == [False, True, False, True, True]
    assert frames[1]["series"][1]["y"] != frames[3]["series"][1]["y"]
    assert "load is 1.1" in overloaded["note"]


def test_a_figure_follows_the_pages_colour_and_needs_alt_text(shown, monkeypatch):
    monkeypatch.setenv(output.STATIC_FLAG, "1")
    plot = show.Plot("x", "y", logy=True).curve("line", [1, 2], [1, np.inf])
    show.figure(plot, plot, alt="Two lines.")
    markup = shown[0]["text/html"]
    ids = re.findall(r' id="([^"]+)"', markup)
    assert len(ids) == len(set(ids))
    assert "currentColor" in markup
    assert show.INK not in markup
    with pytest.raises(ValueError, match="alt must be"):
        show.figure(plot, alt="")


def test_a_table_a_chain_and_its_equations(shown):
    table = aoi.SHS([(HOSTILE, "busy", sp.Symbol("lambda"), "x0 0"), ("busy", HOSTILE, 2, "x1 0")])
    for view in (show.transitions, show.chain, show.equations):
        view(table)
    assert "[x_1, 0]" in shown[0]["text/plain"]
    assert '<b id="x">' not in shown[0]["text/markdown"] + shown[1]["text/html"]
    assert r"\lambda" in shown[2]["text/latex"]
    assert r"\oops" not in shown[2]["text/latex"]


def test_a_notebook_gets_a_figure_that_needs_no_trust(shown):
    show.figure(show.Plot("x", "y").curve("line", [1, 2], [1, 2]), alt='A "line".')
    (bundle,) = shown
    assert "<svg" not in bundle["text/html"]
    assert f'src="data:image/png;base64,{bundle["image/png"]}" alt="A &quot;line&quot;."' in bundle["text/html"]


def test_a_notebook_gets_no_tex_inside_html_but_a_page_does(shown, monkeypatch):
    x = sp.Symbol(r"\lambda_{1}")
    show.table(["a|b", "value"], [[0.5, abs(x)]])
    aoi.check(x, 2 * x, expect="differs")
    monkeypatch.setenv(output.STATIC_FLAG, "1")
    show.table(["a|b", "value"], [[0.5, abs(x)]])
    table, verdict, on_a_page = shown
    assert "text/html" not in table
    assert table["text/markdown"].splitlines() == [
        "| a&#124;b | value |",
        "| :-- | :-- |",
        r"| 0.5 | $\left\vert{}{\lambda_{1}}\right\vert{}$ |",
    ]
    assert "At λ₁ = " in verdict["text/html"]
    assert r"\(\left|{\lambda_{1}}\right|\)" in on_a_page["text/html"]


def test_a_long_formula_is_broken_without_losing_a_term(shown):
    x = sp.Symbol("x")
    show.formulas({"y": sp.expand((1 - 3 * x) ** 14) / (1 + x)})
    latex = shown[0]["text/latex"]
    assert latex.count("&") > 3
    terms = re.findall(r"([+-]?) *(\d+) x", latex)
    assert sum(int(sign + digits) for sign, digits in terms) + 1 == (1 - 3) ** 14


@pytest.mark.parametrize("factors", [1, 3, 12])
def test_both_layouts_of_a_long_fraction_still_equal_it(shown, monkeypatch, factors):
    monkeypatch.setenv(output.STATIC_FLAG, "1")
    x = sp.Symbol("x")
    long = [sp.expand((k - x) ** 7 + 1) for k in range(2, 2 + factors)]
    value = -3 * x * sp.Mul(*long) ** 2 / sp.Mul(*(x + k for k in range(1, 12)))
    show.formulas({"y": value})
    for layout in re.findall(r"\\\[(.*?)\\\]</div>", html.unescape(shown[0]["text/html"])):
        meanings = {"x": sp.Rational(1, 3)}
        names = re.findall(r"(y|\\mathcal\{\w\}(?:_\{\d+\})?) &?=", layout)
        sides = re.split(r"(?:y|\\mathcal\{\w\}(?:_\{\d+\})?) &?=", layout)[1:]
        pending = dict(zip(names, sides, strict=True))
        for name in sorted(pending, key=lambda name: (name == "y", "mathcal" in pending[name])):
            meanings[name] = read_steps(f"0 = {pending[name]}", meanings)[0].right
        assert meanings["y"] == value.subs(x, meanings["x"])
    assert shown[0]["text/html"].count("<div") == 2
