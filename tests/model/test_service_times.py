import math

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import stats

import aoilib as aoi

PEERS = [
    (aoi.Exponential(2), stats.expon(scale=0.5)),
    (aoi.Gamma(2.5, 3), stats.gamma(2.5, scale=1 / 3)),
    (aoi.LogNormal(-0.5, 1), stats.lognorm(1, scale=math.exp(-0.5))),
    (aoi.LogNormal(0.1, 0.2), stats.lognorm(0.2, scale=math.exp(0.1))),
    (aoi.Pareto(0.5, 4.5), stats.pareto(4.5, scale=0.5)),
]


def integral(function, peer):
    low = peer.support()[0]
    return complex(mpmath.quad(lambda t: function(float(t)), [low, *(low + np.geomspace(0.01, 1e4, 25))]))


@pytest.mark.parametrize(("service", "peer"), PEERS, ids=lambda value: type(value).__name__)
class TestAgainstScipy:
    def test_moments(self, service, peer):
        assert [service.moment(n) for n in range(4)] == pytest.approx([peer.moment(n) for n in range(4)])

    @pytest.mark.parametrize(("s", "n"), [(0.3, 0), (7, 2)])
    def test_laplace(self, service, peer, s, n):
        assert service.laplace(s, n) == pytest.approx(peer.expect(lambda t: t**n * np.exp(-s * t)), rel=1e-7)

    def test_laplace_off_the_real_line(self, service, peer):
        s = 1.5 + 6j
        expected = integral(lambda t: np.exp(-s * t) * peer.pdf(t), peer)
        assert service.raw_laplace(np.array([s]), 0)[0] == pytest.approx(expected, rel=1e-8)

    def test_survival_transform_keeps_its_digits_near_zero(self, service, peer):
        found = [service.survival_laplace(np.array([1e-13]), n)[0] for n in (0, 1)]
        assert found == pytest.approx([peer.mean(), peer.moment(2) / 2], rel=1e-10)

    def test_samples(self, service, peer):
        assert stats.kstest(service.sample(np.random.default_rng(1), 20_000), peer.cdf).pvalue > 1e-3


def test_a_moment_that_diverges_is_infinite():
    assert [aoi.Pareto(1, 2).moment(n) for n in (1, 2, 3)] == [2, math.inf, math.inf]


def test_symbols_give_formulas():
    k, rate, s = sp.symbols("k rate s", positive=True)
    aoi.check(aoi.Gamma(k, rate).moment(2), k * (k + 1) / rate**2)
    aoi.check(aoi.HyperExponential([1, rate], [0.25, 0.75]).laplace(s), (1 / (1 + s) + 3 * rate / (rate + s)) / 4)


def test_a_transform_that_diverges_is_refused():
    with pytest.raises(ValueError, match="above -2"):
        aoi.Exponential(2).laplace(-2)
    with pytest.raises(ValueError, match="0 or more"):
        aoi.LogNormal(0, 1).laplace(-0.01)
