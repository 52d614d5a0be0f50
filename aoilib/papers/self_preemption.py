"""Moltafet, Leinonen and Codreanu (2020), on two sources with self-preemption in service.

The chapter "A place for each source" derives these. The policy is ``OnePerSource(preemptive=True)``.
"""

from .._exact.shs import SHS
from .._model.numbers import Scalar
from ._arguments import loads, tidy

__all__ = ["mean_age", "stationary", "table"]


def table(lam1: Scalar, lam2: Scalar, mu: Scalar) -> SHS:
    """Table I, with the growth vectors (10)."""
    rows = [
        (0, 1, lam1, "x0 0 0"),
        (0, 2, lam2, "x0 0 0"),
        (1, 1, lam1, "x0 0 0"),
        (2, 2, lam2, "x0 0 0"),
        (1, 3, lam2, "x0 x1 0"),
        (2, 4, lam1, "x0 0 0"),
        (3, 3, lam1, "x0 0 0"),
        (3, 3, lam2, "x0 x1 0"),
        (4, 4, lam1, "x0 0 0"),
        (4, 4, lam2, "x0 0 x2"),
        (1, 0, mu, "x1 0 0"),
        (2, 0, mu, "x0 0 0"),
        (3, 2, mu, "x1 0 0"),
        (4, 1, mu, "x0 x2 0"),
    ]
    return SHS(rows, growth={0: [1, 0, 0], 1: [1, 1, 0], 2: [1, 0, 0], 3: [1, 1, 0], 4: [1, 0, 1]})


def stationary(lam1: Scalar, lam2: Scalar, mu: Scalar) -> list[Scalar]:
    """Equation (11): the probabilities of states 0 to 4."""
    r1, r2, _ = loads(lam1, lam2, mu)
    return [tidy(weight / (2 * r1 * r2 + r1 + r2 + 1)) for weight in (1, r1, r2, r1 * r2, r1 * r2)]


def mean_age(lam1: Scalar, lam2: Scalar, mu: Scalar) -> Scalar:
    """Equation (12): the mean age of source 1.

    >>> round(mean_age(1, 1, 1), 4)
    2.4333
    """
    r1, r2, mu = loads(lam1, lam2, mu)
    psi = [
        6 * r2**2 + 11 * r2 + 5,
        13 * r2**2 + 24 * r2 + 10,
        10 * r2**2 + 27 * r2 + 10,
        3 * r2**2 + 14 * r2 + 5,
        3 * r2 + 1,
    ]
    top = (r2 + 1) ** 2 + sum(r1**i * term for i, term in enumerate(psi, 1))
    return tidy(top / (mu * r1 * (1 + r1) ** 2 * (r1**2 * (2 * r2 + 1) + (r2 + 1) ** 2 * (2 * r1 + 1))))
