import numpy as np
import pytest
import sympy as sp
from examples import exponential
from scipy.linalg import expm

import aoilib as aoi
from aoilib.papers import fcfs_multi_source, mgf_two_source, mm1_revisited, probabilistic_preemption, self_preemption

RATES = lam1, lam2, mu = sp.symbols("lambda_1 lambda_2 mu", positive=True)
s = sp.Symbol("s")


def test_psi():
    assert fcfs_multi_source.psi(0.2, 0.6, 1) == pytest.approx(169.78219619, rel=1e-9)
    assert fcfs_multi_source.mean_age(0.2e6, 0.6e6, 1e6) == pytest.approx(9.3582575695e-6, rel=1e-9)


def test_the_transient_law_against_a_matrix_exponential():
    rates = np.diag([1.2] * 79, 1) + np.diag([2.0] * 79, -1)
    expected = expm((rates - np.diag(rates.sum(axis=1))) * 1.7)[:8, :8]
    j, m = np.ogrid[:8, :8]
    assert fcfs_multi_source.transient_probability(m, j, 1.7, 1.2, 2) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("load", [0.05, 0.5, 0.9, 0.99])
@pytest.mark.parametrize("share", [0.1, 0.5, 1])
def test_the_two_fcfs_papers_agree(load, share):
    rates = (3 * load * share, 3 * load * (1 - share), 3)
    assert fcfs_multi_source.mean_age(*rates) == pytest.approx(mm1_revisited.mean_age(*rates), rel=1e-10)


def test_small_fcfs_formulas():
    assert fcfs_multi_source.long_probability(0.2, 0.6, aoi.Exponential(1)) == pytest.approx(0.2 / 0.4)
    assert fcfs_multi_source.single_source_mean_age(0.5, aoi.Deterministic(1)) == pytest.approx(3.1487212707)
    assert fcfs_multi_source.approximation(1, 0.1, 0.1, aoi.Pareto(1, 2)) == np.inf
    assert mm1_revisited.root(0.5, 0, 1) == pytest.approx(1 / 1.5)
    assert mm1_revisited.table(0.4, 0.8, 1, capacity=5).age().mean() == pytest.approx(6.4597361277)
    with pytest.raises(aoi.UnstableError, match="1.1"):
        mm1_revisited.mean_age(0.5, 0.6, 1)


def test_self_preemption_table_gives_the_printed_formulas():
    table = self_preemption.table(*RATES)
    aoi.check(table.age().mean(), self_preemption.mean_age(*RATES))
    aoi.check(list(table.stationary().values()), self_preemption.stationary(*RATES))


@pytest.mark.parametrize(("preemptive", "second"), [(True, 779 / 90), (False, 1181 / 90)])
def test_the_corrected_mgf_formulas(preemptive, second):
    age = aoi.age(exponential([lam1, lam2], aoi.OnePerSource(preemptive), mu))
    aoi.check(
        [mgf_two_source.mgf(s, *RATES, preemptive), mgf_two_source.table(*RATES, preemptive).age().mgf(s)],
        [age.mgf(s)] * 2,
    )
    aoi.check(mgf_two_source.second_moment(*RATES, preemptive), age.moment(2))
    assert mgf_two_source.second_moment(1, 1, 1, preemptive) == pytest.approx(second)


def test_best_theta():
    best = probabilistic_preemption.best_theta
    assert best([2, 6], aoi.LogNormal(-0.5, 1)) == pytest.approx(0.284, abs=5e-4)
    assert best([2, 6], aoi.LogNormal(-1, 1)) == pytest.approx(0.467, abs=5e-4)
    assert (best([2, 6], aoi.Exponential(1)), best([2000, 0], aoi.Deterministic(1))) == (1, 0)
    assert probabilistic_preemption.sum_age([2, 6], aoi.LogNormal(-0.5, 1), 0.28) == pytest.approx(
        4.8926500141 + 1.7143462155
    )


def test_transfer_function_refuses_what_it_cannot_sum():
    with pytest.raises(ValueError, match="diverges"):
        probabilistic_preemption.transfer_function({(0, 0): 1, (0, 1): s}, 0, 1)
    with pytest.raises(ValueError, match="end must be one of"):
        probabilistic_preemption.transfer_function({(0, 1): s}, 0, 2)
