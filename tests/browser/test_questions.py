import pytest
import sympy as sp
from examples import HOSTILE
from playwright.sync_api import expect

from aoilib import show


@pytest.mark.parametrize(
    ("typed", "meanings"),
    [
        *(
            (text, [2.5])
            for text in ["2.5", " 2,5 ", "5/2", "5 / 2", "2 1/2", "2½", "25e-1", "250%", "2.5 ms", "２．５"]
        ),
        *(
            (text, [2e6])
            for text in ["2e6", "2E+6", "2,000,000", "2.000.000", "2 000 000", "2×10^6", "2 x 10⁶", "2*10**6"]
        ),
        ("−0,125", [-0.125]),
        (".5", [0.5]),
        ("1,5/0,5", [3]),
        ("10⁻³", [0.001]),
        ("2,433", [2.433, 2433]),
        ("2.433", [2.433]),
        ("1.234,5", [1234.5]),
        *((text, []) for text in ["", "two", "1/0", "1/2/3", "1,2,3", "2 5", "1+1", "e5", "0x10", "Infinity", "1e999"]),
    ],
)
def test_numbers_are_read_as_people_type_them(modules, typed, meanings):
    assert modules("(typed) => readings(typed, 'ms')", typed) == pytest.approx(meanings)


def test_a_number_is_judged_with_reasons_and_hints(static_page):
    options = {"mistakes": {3: "That is LCFS."}, "hints": ["First.", HOSTILE], "why": "Well done."}
    page = static_page(lambda: show.question("The mean age?", sp.Rational(73, 30), **options))
    field, feedback = page.get_by_role("textbox", name="The mean age?"), page.get_by_role("status")
    expect(page.get_by_role("button", name="Show the answer")).to_be_hidden()
    for typed, reply in [
        ("soon", "not a number"),
        ("3", "No. That is LCFS."),
        ("2.4", "2.4 is too low"),
        ("2,43", "Right. It is 73/30, or 2.433. Well done."),
        ("2.47", "2.47 is too high"),
        ("73/30", "Right."),
    ]:
        field.fill(typed)
        field.press("Enter")
        expect(feedback).to_contain_text(reply)
    for count, name in enumerate(["Hint", "Another hint"], 1):
        page.get_by_role("button", name=name).click()
        expect(page.locator(".aoi-hint")).to_have_count(count)
    expect(page.locator(".aoi-hint").last).to_contain_text(HOSTILE)
    page.get_by_role("button", name="Show the answer").click()
    expect(feedback).to_contain_text("The answer: 73/30")


def test_a_choice_is_judged_and_stays_text(static_page):
    page = static_page(lambda: show.question(HOSTILE, "No", choices=[HOSTILE, "No"], mistakes={HOSTILE: HOSTILE}))
    page.get_by_role("button", name=HOSTILE).click()
    expect(page.get_by_role("status")).to_have_text(f"✗ No. {HOSTILE}")
    page.get_by_role("button", name="No", exact=True).click()
    expect(page.locator(".aoi-question")).to_have_attribute("data-result", "right")
    assert page.locator("#x").count() == 0


@pytest.mark.parametrize(
    ("answer", "options", "message"),
    [
        ("yes", {}, "must be a number"),
        (sp.Symbol("x"), {}, "no symbols"),
        (float("nan"), {}, "finite"),
        ("c", {"choices": ["a", "b"]}, "one of the choices"),
        ("a", {"choices": ["a", "a"]}, "two or more different"),
        (2, {"mistakes": {2.01: "Close."}}, "would count as the answer"),
        (2, {"hints": "Think."}, "hints must be a list"),
        (2, {"mistakes": {1: 3}}, "must be text"),
    ],
)
def test_a_faulty_question_is_refused(answer, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        show.question("What?", answer, **options)
