import math

import numpy as np
import pytest
import sympy as sp
from examples import exponential
from scipy import stats

import aoilib as aoi

lam, mu = sp.symbols("lambda mu", positive=True)
s = sp.Symbol("s")


def blocking(arrival, service):
    return aoi.SHS([(0, 1, arrival, "x0 0"), (1, 0, service, "[x_1, 0]")], growth={0: [1, 0], 1: [1, 1]})


def test_the_blocking_queue_as_solved_by_hand():
    table, busy = blocking(lam, mu), lam / (lam + mu)
    aoi.check(list(table.stationary().values()), [1 - busy, busy])
    aoi.check(list(table.correlation().values()), [[1 / lam, 0], [1 / mu + busy / mu, busy / mu]])
    aoi.check(table.peak_age().mgf(s), lam / (lam - s) * (mu / (mu - s)) ** 2)
    aoi.check(sum(table.mgf_terms(s).values()), table.age().mgf(s))


def test_the_equations_shown_are_the_ones_solved():
    table = blocking(lam, mu)
    values = {sp.Symbol(rf"\pi_{{{q}}}"): p for q, p in table.stationary().items()}
    values |= {sp.Symbol(f"v_{{{q},{j}}}"): v[j] for q, v in table.correlation().items() for j in (0, 1)}
    assert len(table.equations()) == 3
    aoi.check([e.lhs.subs(values) for e in table.equations()], [e.rhs.subs(values) for e in table.equations()])


def test_numbers_give_floats_and_rationals_stay_exact():
    assert type(blocking(1, 1).age().mean()) is float
    assert blocking(sp.Integer(1), 0.1).age().mean() == 21 - sp.Rational(10, 11)
    assert blocking(1, 1).age().mgf(s).subs(s, -1) == sp.Rational(3, 16)
    assert type(blocking(sp.Integer(1), 1).age().cdf(1)) is float


def test_a_sum_of_two_exponential_times():
    age, peer = aoi.age(exponential([2], aoi.LCFS(), mu=2)), stats.gamma(2, scale=0.5)
    x = np.array([[0, 0.3], [2, 25]])
    for method in ("pdf", "cdf", "sf"):
        assert getattr(age, method)(x) == pytest.approx(getattr(peer, method)(x), rel=1e-9, abs=1e-30)
    assert age.ppf([0, 0.5, 0.999, 1]) == pytest.approx(peer.ppf([0, 0.5, 0.999, 1]))
    assert age.moment(7) == pytest.approx(peer.moment(7))


def test_the_mgf_is_refused_beyond_its_first_pole():
    age = aoi.age(exponential([0.5], aoi.LCFS(), mu=2))
    assert age.mgf(0.49) == pytest.approx(0.5 / 0.01 * 2 / 1.51)
    for point in (0.5, 1, 3, sp.Integer(3)):  # the formula is positive again at 3
        with pytest.raises(ValueError, match="region of convergence.*0.5"):
            age.mgf(point)


def test_a_copied_clock_makes_no_peak():
    table = aoi.SHS([(0, 0, lam, "x0 0"), (0, 0, mu, "x1 x1")])  # an idle server resends its last packet
    aoi.check(table.peak_age().mean(), 1 / lam + 1 / mu + 1 / (lam + mu))


def test_a_clock_that_rests_while_it_matters():
    """The packet is held in state 2 with its clock stopped, so it is one unit younger on delivery."""
    rows = [(0, 1, 1, "x0 0"), (1, 2, 1, "x0 x1"), (2, 0, 1, "x1 0")]
    table = aoi.SHS(rows, growth={0: [1, 0], 1: [1, 1], 2: [1, 0]})
    assert table.age().mean() == pytest.approx(1 + 12 / 6)
    assert table.peak_age().sf(3) == pytest.approx(stats.gamma(4).sf(3))


def test_transient_states_and_endless_clocks():
    table = aoi.SHS([("start", "on", 1, "x0 x1"), ("on", "on", 2, "0 x1")])
    assert table.stationary() == {"start": 0, "on": 1}
    assert table.correlation()["on"] == (0.5, math.inf)


@pytest.mark.parametrize(
    ("rows", "growth", "message"),
    [
        ([(0, 0, 1)], None, "transition 1 must be"),
        ([(0, 0, -1, "0")], None, "rate of transition 1"),
        ([(0, 0, 1, "x0+x1 0")], None, "reset of transition 1"),
        ([(0, 0, 1, "0 0"), (0, 0, 1, "x2 0")], None, "reset of transition 2"),
        ([(0, 1, 1, "0")], None, "out of state 1"),
        ([(0, 0, 1, "0"), (1, 1, 1, "0")], None, "ergodic"),
        ([(0, 0, 1, "0")], {1: [1]}, "growth must be a dict"),
        ([(0, 0, 1, "0")], {0: [0]}, "start with a 1"),
    ],
)
def test_a_bad_table_is_refused(rows, growth, message):
    with pytest.raises((ValueError, TypeError), match=message):
        aoi.SHS(rows, growth)


def test_a_tangled_chain_is_solved_by_iteration():
    """With rates that differ by a hair, the 1,957 states must match the small chain of equal rates."""
    apart, equal = (exponential(0.7 + np.arange(6) * step, aoi.OnePerSource(True)) for step in (1e-11, 0))
    for solve in (aoi.age, aoi.peak_age):
        assert [solve(apart).moment(2), solve(apart).sf(9)] == pytest.approx(
            [solve(equal).moment(2), solve(equal).sf(9)], rel=1e-9
        )
