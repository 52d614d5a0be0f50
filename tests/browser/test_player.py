"""The player, saved as a file and opened from disk."""

import math
import re
import warnings
from types import SimpleNamespace

import pytest
import sympy as sp
from examples import HOSTILE, NEWEST_FIRST, STARVES_SOURCE_2, exponential, policy_from
from playwright.sync_api import expect
from scipy import stats

import aoilib as aoi
from aoilib import show
from aoilib._display.player import exact_means

lam1, lam2, mu = SYMBOLS = sp.symbols("lambda_1 lambda_2 mu", positive=True)
ONE_EACH = exponential([1, 1], aoi.OnePerSource(True))


@pytest.fixture
def play(visit, tmp_path):
    def play(system, page=None, **options):
        show.player(system, save=tmp_path / "queue.html", **options)
        return visit(tmp_path / "queue.html", **(page or {}))

    return play


def press(page, *names):
    for name in names:
        page.get_by_role("button", name=name, exact=True).click()


def send(source):
    return f"Send a packet of Source {source}"


def estimate(page, source=1):
    element = page.locator(".aoi-player [data-value]").nth(source - 1)
    return aoi.Estimate(*(float(element.get_attribute(f"data-{name}")) for name in ("value", "stderr")), batches=32)


def packets(page):
    return int(re.match(r"[\d,]+", page.locator(".aoi-mean .aoi-caption").inner_text())[0].replace(",", ""))


def race(page):
    press(page, "Fast-forward")
    expect(page.locator(".aoi-mean .aoi-caption")).to_contain_text(
        re.compile(r"\d,\d{3},\d{3} packets"), timeout=60_000
    )
    press(page, "Fast-forward")


def picture(page):
    return page.locator(".aoi-sawtooth svg").first.inner_html()


def test_fast_forward_closes_on_the_exact_value_at_each_setting(play):
    page = play(exponential([1, 1], NEWEST_FIRST))
    race(page)
    aoi.check(8 / 3, estimate(page), resolution=0.02)
    expect(page.locator(".aoi-exact").first).to_contain_text("2.66667")
    page.get_by_role("slider", name="Source 2: rate").press("End")
    assert packets(page) == 0
    race(page)
    faster = exponential([1, 4], NEWEST_FIRST)
    for source in (1, 2):
        aoi.check(aoi.age(faster, source).mean(), estimate(page, source))
        expect(page.locator(".aoi-exact").nth(source - 1)).to_contain_text(f"{aoi.age(faster, source).mean():.6g}")


def test_no_exact_value_is_shown_where_none_is_known(play):
    page = play(aoi.System([aoi.Periodic(1), 1], aoi.Deterministic(1), NEWEST_FIRST))
    assert "exact" not in page.locator(".aoi-mean").text_content()
    assert page.locator(".aoi-chain").count() == 0


def test_an_overloaded_queue_has_no_mean_and_stops_at_its_limit(play):
    page = play(exponential([0.5], aoi.FCFS()))
    expect(page.locator(".aoi-exact")).to_contain_text("3.5")
    page.get_by_role("slider").press("End")
    press(page, "Fast-forward")
    expect(page.locator(".aoi-story")).to_contain_text("Over 100,000 packets are waiting", timeout=30_000)
    assert "exact" not in page.locator(".aoi-mean").text_content()
    assert estimate(page).stderr == math.inf
    press(page, send(1))
    expect(page.locator(".aoi-story")).to_contain_text(re.compile(r"waits in place \d{6}"))


def test_a_starved_source_has_an_infinite_age_and_no_estimate(play):
    page = play(exponential([1, 1], STARVES_SOURCE_2))
    race(page)
    expect(page.locator(".aoi-means p").nth(1)).to_contain_text("not yet measured; exact: ∞")


FINISH = "Finish the service"


@pytest.mark.parametrize(
    ("policy", "presses", "sentence"),
    [
        (aoi.FCFS(), [send(2)], "Source 2’s packet arrives and starts service."),
        (aoi.FCFS(), [send(2), send(1), send(1)], "Source 1’s packet arrives and waits in place 2."),
        (aoi.FCFS(1), [send(2), send(1)], "Source 1’s packet arrives and is dropped."),
        (aoi.LCFS(), [send(2), send(1)], "Source 1’s packet arrives and replaces Source 2’s packet in service."),
        (aoi.LCFS(False), [send(2), send(1), send(1)], "replaces its own source’s older packet in waiting place 1."),
        (NEWEST_FIRST, [send(2), send(1)], "starts service; Source 2’s packet is interrupted, and waits."),
        (NEWEST_FIRST, [send(2), send(1), send(1)], "is interrupted, and waits; Source 2’s packet is dropped."),
        (aoi.FCFS(), [send(1), send(2), FINISH], "age falls from 1.5 to 1; Source 2’s packet starts service."),
        (
            NEWEST_FIRST,
            [send(1), send(1), FINISH, FINISH],
            "stale, so that source’s age stays at 1; the server is idle",
        ),
        (aoi.FCFS(), [FINISH], "there is no service to finish"),
    ],
)
def test_each_event_by_hand_is_told_in_a_sentence(play, policy, presses, sentence):
    """Each press takes half of a mean service time."""
    page = play(exponential([1, 1], policy), views=["queue"])
    for name in ["Reset", *presses]:
        page.get_by_role("button", name=name, exact=True).press("Enter")
    expect(page.locator(".aoi-story")).to_contain_text(sentence)


# After each step: the table's x0, the age on the monitor, the lit state's packets, and those on the stage.
WATCH = """(steps) => Array.from({length: steps}, () => {
    [...document.querySelectorAll("button")].find((button) => button.textContent === "Step").click();
    const texts = (selector) => [...document.querySelectorAll(selector)].map((e) => e.textContent);
    return {
        clock: texts(".aoi-clocks g[transform] text")[1],
        monitor: texts(".aoi-stage text[font-weight='600']")[0],
        inState: document.querySelectorAll(".aoi-chain .aoi-lit .aoi-tinted").length,
        onStage: document.querySelectorAll("[data-fate=served], [data-fate=waiting]").length,
        row: texts("tr.aoi-lit td")[0] ?? null,
    };
})"""

COIN = policy_from(lambda queue, packet: {(packet, *queue)[:2]: 0.4, queue[:1]: 0.6})


@pytest.mark.parametrize(
    ("system", "table"),
    [
        (exponential([1, 1], NEWEST_FIRST), None),
        (exponential([0, 1, 1], COIN), None),
        (ONE_EACH, aoi.papers.self_preemption.table(*SYMBOLS)),
        (ONE_EACH, aoi.papers.mgf_two_source.table(*SYMBOLS, preemptive=True)),
        (exponential([1, 1], aoi.FCFS(3)), aoi.papers.mm1_revisited.table(*SYMBOLS, capacity=3)),
    ],
    ids=["generated", "with a coin", "paper 3", "paper 4", "copy trick"],
)
def test_the_tables_clock_keeps_time_with_the_real_age_even_after_a_race(play, system, table):
    page = play(system, table=table, symbols=table and SYMBOLS, page={"viewport": {"width": 1280, "height": 1400}})
    seen = page.evaluate(WATCH, 200)
    race(page)
    seen += page.evaluate(WATCH, 200)
    assert [step for step in seen if step["clock"] != step["monitor"] or step["inState"] != step["onStage"]] == []
    assert len({step["row"] for step in seen}) >= 9


def test_play_moves_and_stops_off_screen(play):
    page = play(ONE_EACH)
    before = picture(page)
    page.wait_for_timeout(200)
    assert picture(page) == before
    press(page, "Play")
    page.wait_for_function("(before) => document.querySelector('.aoi-sawtooth svg').innerHTML !== before", arg=before)
    page.evaluate("document.body.style.paddingBottom = '5000px'; scrollTo(0, 4000)")
    expect(page.get_by_role("button", name="Play")).to_have_attribute("aria-pressed", "false")
    before = picture(page)
    page.wait_for_timeout(200)
    assert picture(page) == before


CHANGES = """() => new Promise((done) => {
    const times = [];
    new MutationObserver(() => times.push(performance.now()) === 3 && done(times[2] - times[1]))
        .observe(document.querySelector(".aoi-sawtooth svg"), {childList: true});
})"""


def test_with_reduced_motion_nothing_glides(play):
    page = play(ONE_EACH, page={"reduced_motion": "reduce"})
    press(page, "Reset", send(1))
    assert page.locator(".aoi-packet").evaluate("(e) => getComputedStyle(e).transitionDuration") == "0s"
    press(page, "Play")
    assert page.evaluate(CHANGES) > 500


def test_it_fits_a_phone_and_leaves_a_still_in_print_and_without_scripts(play, visit, tmp_path):
    page = play(exponential([0.1] * 6, aoi.FCFS()), page={"viewport": {"width": 390, "height": 844}})
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.emulate_media(media="print")
    expect(page.get_by_role("button", name="Play")).to_be_hidden()
    expect(page.locator(".aoi-stage")).to_be_visible()
    expect(visit(tmp_path / "queue.html", java_script_enabled=False).locator(".aoi-figure svg")).to_be_visible()


def test_a_policys_name_and_a_sources_stay_text(play):
    policy = type("Own", (aoi.LCFS,), {"__repr__": lambda self: HOSTILE})()
    page = play(exponential([1], policy), names=[HOSTILE])
    press(page, "Step")
    assert page.title().startswith(HOSTILE)
    for place in (".aoi-title", ".aoi-story", ".aoi-means"):
        expect(page.locator(place)).to_contain_text(HOSTILE)
    assert page.locator("#x").count() == 0


def story(page, presses):
    told = []
    for name in presses:
        press(page, name)
        told.append(page.locator(".aoi-story").inner_text())
    return told


@pytest.mark.parametrize("options", [{"reduced_motion": "reduce"}, {"color_scheme": "dark"}], ids=str)
def test_a_lost_packet_uses_the_server_and_is_seen_not_to_arrive(play, options):
    page = play(aoi.System([aoi.Periodic(1, 1)], aoi.Deterministic(1.5), aoi.FCFS(1), loss=1), page=options)
    told = story(page, ["Reset", "Step", "Step"])
    assert told[-1] == "Source 1’s packet arrives and is dropped."
    look = "(e) => { const { stroke, strokeDasharray } = getComputedStyle(e); return [stroke, strokeDasharray]; }"
    dropped = page.locator("[data-fate=dropped] rect").evaluate(look)
    assert page.locator(".aoi-break, .aoi-lost").count() == 0
    (told,) = story(page, ["Step"])
    assert "is lost on its way to the monitor, so that source’s age stays at 2.5; the server is idle" in told
    expect(page.locator("[data-fate=lost]")).to_contain_text("lost")
    expect(page.locator("[data-fate=lost]")).to_have_css("opacity", "1")
    assert not set(dropped) & set(page.locator("[data-fate=lost] rect").evaluate(look))
    for mark in (".aoi-stage .aoi-break", ".aoi-sawtooth .aoi-lost"):
        expect(page.locator(mark)).to_be_visible()
    expect(page.locator(".aoi-stage text[font-weight='600']").first).to_have_text("2.5")
    outline = page.locator(".aoi-sawtooth path[stroke-width='2.2']").get_attribute("d")
    assert outline.count("L") == 1
    expect(page.locator(".aoi-means")).to_contain_text("grows for ever; exact: ∞")


def test_steps_take_ties_in_order_and_a_packet_by_hand_is_an_extra_one(play):
    page = play(aoi.System([aoi.Periodic(0.3, 0.3)] * 2, aoi.Deterministic(0.15), aoi.FCFS(2)))
    first = story(page, ["Reset", "Step", "Step"])[1:]
    assert first == ["Source 1’s packet arrives and starts service.", "Source 2’s packet arrives and waits in place 1."]
    assert page.locator("[data-fate=served], [data-fate=waiting]").count() == 2
    assert story(page, [send(1)]) == ["Source 1’s packet arrives and is dropped."]
    assert story(page, ["Step"] * 20)[2::4] == [first[0]] * 5
    assert story(page, ["Step"] * 4)[2:] == first


@pytest.mark.parametrize(
    ("source", "reading", "second_moment"),
    [
        (aoi.Periodic(2), "2 period 0.5", 4),
        (aoi.Renewal(aoi.Gamma(2, 1)), "2 mean gap 0.5", 6),
        (aoi.Renewal(aoi.HyperExponential([1, 1 / 3], [0.5, 0.5])), "2 mean gap 0.5", 10),
        (aoi.Renewal(aoi.LogNormal(math.log(2) - 1 / 8, 0.5)), "2 mean gap 0.5", 4 * math.exp(1 / 4)),
        (aoi.Renewal(aoi.Pareto(1.8, 10)), "2 mean gap 0.5", 4.05),
        (aoi.Renewal(stats.uniform(1, 2)), "2 mean gap 0.5", 13 / 3),
        (aoi.Renewal(stats.randint(1, 4)), "2 mean gap 0.5", 14 / 3),
    ],
    ids=["periodic", "gamma", "hyperexponential", "log-normal", "Pareto", "uniform", "discrete"],
)
def test_a_slider_stretches_the_gaps_and_the_exact_value_follows(play, source, reading, second_moment):
    """Under LCFS the age is E[X²] / 2E[X] + 1/μ. Each gap has a mean of 2, and the slider ends at a quarter of it."""
    page = play(aoi.System([source], aoi.Exponential(1), aoi.LCFS()))
    assert page.locator(".aoi-chain, .aoi-rows").count() == 0
    page.get_by_role("slider", name="Source 1: rate").press("End")
    expect(page.locator(".aoi-slider b")).to_have_text(reading)
    expect(page.locator(".aoi-exact")).to_contain_text(f"{second_moment / 16 + 1:.6g}")
    race(page)
    aoi.check(second_moment / 16 + 1, estimate(page), resolution=0.01)


def test_offsets_survive_the_sliders(play):
    """Source 2 waits for 0.25 behind source 1, so its age is 0.25 + 0.5 + 1."""
    page = play(aoi.System([aoi.Periodic(2), aoi.Periodic(2, 0.25)], aoi.Deterministic(0.5), aoi.FCFS()))
    for key in ("ArrowRight", "ArrowLeft"):
        page.get_by_role("slider", name="Source 2: rate").press(key)
        press(page, "Step", "Step", send(2))
    page.get_by_role("slider", name="Source 1: rate").press("ArrowLeft")
    page.get_by_role("slider", name="Source 1: rate").press("ArrowRight")
    race(page)
    aoi.check(1.75, estimate(page, 2), resolution=1e-3)
    expect(page.locator(".aoi-mean .aoi-caption")).to_contain_text(re.compile("Nothing here is random.*Other offsets"))


def test_a_link_has_a_readable_title_and_fits_a_phone(play):
    sources = [aoi.Periodic(2, 0.5), 0, 1.5, aoi.Renewal(aoi.Gamma(2, 3))]
    system = aoi.System(sources, aoi.Deterministic(1 / 3), aoi.LCFS(False), loss=[0, 0, 0.2, 0])
    page = play(system, page={"viewport": {"width": 390, "height": 844}})
    expect(page.locator(".aoi-title")).to_have_text(
        "LCFS(preemptive=False). Sending: periodic from time 0.5, Poisson, Gamma gaps. "
        "Service: Deterministic(0.333333). Loss: 0%, 20%, 0%."
    )
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_exact_values_stop_short_of_their_time_limit_and_leave_out_doubtful_ones(monkeypatch):
    """On a clock of the test's own, each solve takes 0.4 seconds."""
    solved = []

    def age(system, source):
        solved.append(system.rates[0])
        if system.rates[0] == 0.1:
            warnings.warn("doubtful", aoi.AccuracyWarning, stacklevel=1)
        return SimpleNamespace(mean=lambda: 1.0)

    monkeypatch.setattr(exact_means, "age", age)
    monkeypatch.setattr(exact_means, "time", SimpleNamespace(process_time=lambda: 0.4 * len(solved)))
    known = exact_means.exact_means(exponential([1.0], aoi.LCFS()), [exact_means.rate_settings(1.0)])
    assert len(solved) == 7
    assert list(known) == ["4", "1", "2", "3", "5", "6"]


LOSSY = aoi.System([1, 1], aoi.Exponential(1), aoi.LCFS(), loss=0.1)
TABLE = aoi.papers.self_preemption.table(*SYMBOLS)


@pytest.mark.parametrize(
    ("system", "options", "message"),
    [
        (exponential([1] * 7, aoi.OnePerSource(True)), {}, "limit is 20,000 for queues times sources"),
        (exponential([0.001] * 101, aoi.FCFS()), {}, "limit is 100"),
        (exponential([0.5], aoi.FCFS()), {"views": ["chain"]}, "limit of 16 states"),
        (aoi.System([1], aoi.Gamma(2, 2), aoi.LCFS()), {"views": ["table"]}, "need Exponential service"),
        (LOSSY, {"views": ["chain"]}, "no loss, but system loses packets"),
        (exponential([aoi.Periodic(1)], aoi.LCFS()), {"views": ["table"]}, "has a periodic or renewal source"),
        (
            aoi.System([1, 1], [aoi.Exponential(1), aoi.Exponential(2)], aoi.LCFS()),
            {"views": ["chain"]},
            "more than one",
        ),
        (aoi.System([1], stats.randint(1, 5000), aoi.LCFS()), {}, "more than 1,000 values"),
        (exponential([lam1], aoi.LCFS()), {}, "needs numbers"),
        (aoi.LCFS(), {}, "system must be a System"),
        (ONE_EACH, {"views": ["graph"]}, "views must be among"),
        (ONE_EACH, {"views": "queue"}, "views must be a list"),
        (ONE_EACH, {"names": ["one"]}, "names must be 2"),
        (ONE_EACH, {"save": "queue.png"}, "ends in .html"),
        (ONE_EACH, {"table": TABLE}, "symbols must be a list"),
        (ONE_EACH, {"table": TABLE, "symbols": [lam1, lam1, mu]}, "3 different rates"),
        (ONE_EACH, {"table": TABLE, "symbols": [lam1, mu, lam2]}, "does not describe this system"),
        (exponential([1, 1], aoi.LCFS()), {"table": TABLE, "symbols": SYMBOLS}, "does not describe this system"),
    ],
)
def test_what_cannot_be_played_is_refused(system, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        show.player(system, **options)


def test_the_editors_refuse_a_real_link():
    for editor in (show.table_editor, lambda system: show.policy_editor(system, {"LCFS": aoi.LCFS()})):
        with pytest.raises(ValueError, match="no loss, but system loses packets"):
            editor(LOSSY)
