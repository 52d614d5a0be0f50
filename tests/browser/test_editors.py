import random

import pytest
import sympy as sp
from examples import HOSTILE, NEWEST_FIRST, exponential
from playwright.sync_api import expect

import aoilib as aoi
from aoilib import show

lam, mu = sp.symbols("lambda mu", positive=True)


def test_a_changed_reset_is_solved_at_once_and_judged_by_the_simulation(static_page):
    table = aoi.SHS([(0, 1, lam, "x0 0"), (1, 1, lam, "x0 0"), (1, 0, mu, "x1 0")], growth={0: [1, 0], 1: [1, 1]})
    page = static_page(lambda: show.table_editor(exponential([2], aoi.LCFS()), table, [lam, mu]))
    answer, verdict = page.locator(".aoi-answer"), page.locator(".aoi-verdict")
    expect(verdict).to_have_attribute("data-verdict", "agrees", timeout=30_000)
    for name, value, words, kind in [
        ("Row 2: the new x₁", "x₁", "2.16667, where the original gave 1.5", "differs"),  # the blocking queue's 13/6
        ("Row 3: the new x₀", "x₀", "infinite", "differs"),
        ("Row 3: the new x₁", "x₀", "1.5, just as before", "agrees"),
    ]:
        page.get_by_label(name).select_option(value)
        expect(answer).to_contain_text(words)
        expect(verdict).to_have_attribute("data-verdict", kind)
        page.get_by_role("button", name="Restore the table").click()
        expect(answer).to_have_text("This table gives a mean age of 1.5.")
    before = verdict.inner_text()
    page.get_by_role("button", name="Simulate again").click()
    expect(verdict).to_contain_text("Agrees", timeout=30_000)
    assert verdict.inner_text() != before


def ages_of(code):
    names = {}
    exec(code, names)
    return [aoi.age(names["mine"], source).mean() for source in (1, 2)]


def test_random_designs_give_the_same_ages_as_python(modules):
    rng, actions = random.Random(1), modules("ACTIONS.map(Object.values)")
    assert [len(choices) for choices in actions] == [2, 5, 10], "every ordering of up to two of the packets"
    finite = 0
    for _ in range(150):
        rules = {key: rng.choice(actions[key.index("+")]) for key in modules("completed({})")}
        if rng.random() < 0.8:
            rules |= {"+1": [0], "+2": [0]}
        ages, code = modules("(given) => [meanAges(...given), asPython(...given)]", [rules, [0.7, 1.9], 1.3])
        assert ages == pytest.approx(ages_of(code), rel=1e-10)
        finite += sum(ages) < 1e9
    assert 100 < finite < 150


def test_a_design_is_played_compared_and_copied(static_page):
    rivals = {"LCFS": aoi.LCFS(), HOSTILE: NEWEST_FIRST}
    page = static_page(
        lambda: show.policy_editor(exponential([1, 1], aoi.LCFS()), rivals), permissions=["clipboard-read"]
    )
    results = page.locator(".aoi-results")
    expect(results).to_contain_text("above the best")
    expect(results).to_contain_text(f"Best rival: {HOSTILE}")
    assert page.locator("#x").count() == 0
    assert page.locator(".aoi-rule:visible").count() == 3
    for queue, source, action in [
        ("1 in service", 2, "waits"),
        ("2 in service", 1, "waits"),
        *((f"{a} in service, {b} waiting", a, "replaces the one in service") for a, b in ["12", "21"]),
        *((f"{a} in service, {b} waiting", b, "replaces the waiting one") for a, b in ["12", "21"]),
    ]:
        page.get_by_label(f"The queue is {queue}. A packet of source {source}").select_option(action)
    expect(results).to_contain_text("You win")
    assert float(results.locator("[data-exact]").first.get_attribute("data-exact")) == pytest.approx(73 / 30)

    page.get_by_role("slider", name="Source 1: rate").press("End")
    page.get_by_role("button", name="Copy as Python").click()
    expect(page.get_by_role("status").filter(has_text="Cop")).to_be_visible()
    shown = [float(cell.get_attribute("data-exact")) for cell in results.locator("[data-exact]").all()[:2]]
    assert ages_of(page.get_by_label("Your policy as Python").input_value()) == pytest.approx(shown)
    assert shown[0] == pytest.approx(aoi.papers.self_preemption.mean_age(4, 1, 1))

    page.get_by_role("button", name="Fast-forward").click()
    page.wait_for_function("Number(document.querySelector('.aoi-estimate').dataset.stderr) < 0.003")
    found = page.locator(".aoi-estimate").first.evaluate("(e) => [e.dataset.value, e.dataset.stderr].map(Number)")
    aoi.check(shown[0], aoi.Estimate(*found, batches=32))


@pytest.mark.parametrize(
    ("system", "rival", "message"),
    [
        (exponential([1], aoi.LCFS()), aoi.LCFS(), "two sources"),
        (exponential([1, 1], aoi.FCFS(3)), aoi.LCFS(), "limit is two packets"),
        (exponential([1, 1], aoi.LCFS()), aoi.FCFS(), "limit is two packets"),
        (exponential([1, 1], aoi.LCFS()), aoi.ProbabilisticPreemption(0.5), "tosses a coin"),
        (exponential([1, 1], aoi.LCFS()), "LCFS", "rivals must be a dict of named policies"),
    ],
)
def test_what_the_menus_cannot_say_is_refused(system, rival, message):
    with pytest.raises((ValueError, TypeError), match=message):
        show.policy_editor(system, {"rival": rival})
