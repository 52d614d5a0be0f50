from examples import exponential
from playwright.sync_api import expect

import aoilib as aoi


def rerun(page, number=0):
    box = page.locator(".aoi-rerun").nth(number)
    done = box.locator(".aoi-verdict").count()
    box.get_by_role("button", name="Run it again").click()
    expect(box.locator(".aoi-verdict")).to_contain_text(f"your run {done + 1}", timeout=60_000)
    return box.locator(".aoi-verdict")


def test_each_verdict_is_reached_again_with_fresh_numbers(static_page):
    """Under LCFS at these rates the mean ages are 4 and 2, and source 2's mean peak is 2 + 1/4."""
    system = exponential([1, 2], aoi.LCFS())
    long, short = (aoi.simulate(system, packets, seed=1) for packets in (10**6, 10**4))

    def cell():
        aoi.check([4, 2, 2.25], [long.age(1).mean(), long.age(2).moment(1), long.peak_age(2).mean()])
        aoi.check(long.age().mean(), 4.2, expect="differs")
        aoi.check(4, short.age().mean(), expect="too noisy")
        aoi.check([4, aoi.age(system).std()], [long.age().mean(), long.age().std()])
        aoi.check(aoi.age(system).std(), long.age().std())

    page = static_page(cell)
    assert page.locator(".aoi-rerun").count() == 4
    for number, kind in enumerate(["agrees", "differs", "too noisy", "agrees"]):
        expect(rerun(page, number)).to_have_attribute("data-verdict", kind)
    expect(page.locator(".aoi-verdict").last).to_contain_text("for the mean only")
    first = page.locator(".aoi-verdict small").first.inner_text()
    assert first.startswith("3 of 3 pairs")
    assert rerun(page).locator("small").inner_text() != first


def test_a_real_link_is_run_again_as_itself(static_page):
    """With a period of 1 and a loss of p, the age is the delay plus (1 + p) / 2(1 - p)."""
    sources, services = [aoi.Periodic(1), aoi.Periodic(1, 0.1)], [aoi.Deterministic(0.3), aoi.Deterministic(0.2)]
    lossy, certain = (aoi.simulate(aoi.System(sources, services, aoi.FCFS(), p), seed=1) for p in ([0, 0.2], 0))

    def cell():
        aoi.check([0.8, 1.15], [lossy.age(source).mean() for source in (1, 2)])
        aoi.check([0.8, 0.9], [certain.age(source).mean() for source in (1, 2)])

    page = static_page(cell)
    for number in range(2):
        expect(rerun(page, number)).to_have_attribute("data-verdict", "agrees")
