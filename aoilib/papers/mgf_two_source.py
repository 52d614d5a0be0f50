"""Moltafet, Leinonen and Codreanu (2021), on the MGF of the age with two sources.

The chapter "Beyond the mean" derives these. The policies are ``OnePerSource(preemptive)``.
With ``printed=True`` a formula is given as it stands in our machine-extracted copy, slips included.
"""

from .._exact.shs import SHS
from .._model import numbers
from .._model.errors import DivergentError
from .._model.numbers import Scalar
from .._model.watched import watched
from ._arguments import alike, loads, tidy
from ._mgf_appendices import appendix_a, appendix_b

__all__ = ["mgf", "printed_terms", "second_moment", "table"]


def table(lam1: Scalar, lam2: Scalar, mu: Scalar, preemptive: bool) -> SHS:
    """Table I, or Table II if not ``preemptive``. State "ab" has a waiting and b in service."""
    replaces = numbers.flag("preemptive", preemptive)
    return SHS([
        ("00", "01", lam1, "x0 0 x2"),
        ("00", "02", lam2, "x0 x0 x2"),
        ("01", "01", lam1, "x0 0 x2" if replaces else "x0 x1 x2"),
        ("01", "21", lam2, "x0 x1 x1"),
        ("02", "12", lam1, "x0 x0 0"),
        ("21", "21", lam1, "x0 0 0" if replaces else "x0 x1 x1"),
        ("12", "12", lam1, "x0 x0 0"),
        ("01", "00", mu, "x1 x1 x2"),
        ("02", "00", mu, "x0 x1 x2"),
        ("21", "02", mu, "x1 x1 x2"),
        ("12", "01", mu, "x0 x2 x2"),
    ])  # fmt: skip


def _scaled(s: Scalar, lam1: Scalar, lam2: Scalar, mu: Scalar) -> list[Scalar]:
    """s/μ, ρ₁ and ρ₂."""
    s, r1, r2, mu = alike(numbers.real("s", s), *loads(lam1, lam2, mu))
    if not numbers.free_symbols(s, r1, mu) and s >= (limit := min(r1, 1) * mu):
        raise DivergentError(
            f"s = {float(s):g} is beyond the MGF's region of convergence: s must be below {float(limit):g}"
        )
    return [s / mu, r1, r2]


@watched
def mgf(s: Scalar, lam1: Scalar, lam2: Scalar, mu: Scalar, preemptive: bool, *, printed: bool = False) -> Scalar:
    """The MGF of the age of source 1: Theorem 1, equation (1), or else Theorem 2, equation (2).

    >>> mgf(0, 1, 1, 1, preemptive=True), round(mgf(0, 1, 1, 1, preemptive=True, printed=True), 4)
    (1.0, 0.3333)
    """
    s, r1, r2 = _scaled(s, lam1, lam2, mu)
    z = 1 - s
    if numbers.flag("preemptive", preemptive):
        gammas = [
            r2**2 * z**2 + 2 * r2 * z**3 + z**4,
            r2**2 * (4 - 6 * s + 4 * s**2 - s**3) + r2 * (8 - 20 * s + 16 * s**2 - 6 * s**3 + s**4) + z**3 * (4 - s),
            r2**2 * (5 - 6 * s + 2 * s**2) + r2 * (12 - 22 * s + 14 * s**2 - 3 * s**3) + 3 * z**2 * (2 - s),
            r2**2 * (2 - s) + r2 * (8 - 10 * s + 3 * s**2) + 3 * s**2 - 7 * s + 4,
            r2 * (2 - s) + z,
        ]
        bottom = z**2 * (z + r1) ** 2 * (z + r1 + r2) ** (2 if printed else 1)
    else:
        cubic = 9 - 19 * s + 11 * s**2 - 2 * s**3
        gammas = [
            r2**3 * z**2 + 3 * r2**2 * z**3 + 3 * r2 * z**4 + z**5,
            r2**3 * (3 - 3 * s + s**2) + r2**2 * cubic + r2 * (9 - 28 * s + 29 * s**2 - 11 * s**3 + s**4) + 3 * z**4,
            r2**3 * (2 - s) + r2**2 * (8 - 10 * s + 3 * s**2) + r2 * cubic + (1 if printed else 3) * z**3,
            r2**2 * (2 - s) + r2 * (3 - 3 * s + s**2) + z**2,
        ]
        bottom = z**3 * (z + r1) * (z + r1 + r2) * (1 if printed else z + r2)
    top = sum(r1**k * gamma for k, gamma in enumerate(gammas))
    return tidy(r1 * top / ((2 * r1 * r2 + r1 + r2 + 1) * (r1 - s) * bottom))


def second_moment(lam1: Scalar, lam2: Scalar, mu: Scalar, preemptive: bool, *, printed: bool = False) -> Scalar:
    """The second moment of the age of source 1: equation (12), or else (13)."""
    r1, r2, mu = loads(lam1, lam2, mu)
    # Row k holds the coefficients of ξ_k, from the constant term upwards.
    if numbers.flag("preemptive", preemptive):
        xi = [
            [1, 3, 3, 1],
            [7, 21, 21, 7],
            [22, 68, 68, 22],
            [41, 134, 113 if printed else 133, 40],
            [50, 180, 161, 36],
            [41, 160, 113, 18],
            [22, 88, 45, 4],
            [7, 28, 8],
            [1, 4],
        ]
        bottom = (1 + r1) ** 3
    else:
        xi = [
            [1, 5, 10, 10, 5, 1],
            [6, 30, 60, 60, 30, 6],
            [17, 88, 180, 182, 91, 18],
            [31, 169, 355, 361, 178, 34],
            [39, 224, 463, 439, 190, 29],
            [32, 192, 365, 293, 97, 9],
            [15, 93, 0, 151, 92, 18] if printed else [15, 93, 151, 92, 18],
            [3, 19, 24, 9],
        ]
        bottom = (1 + r1) ** 2 * (1 + r2) ** 2
    top = 2 * sum(factor * r1**k * r2**j for k, row in enumerate(xi) for j, factor in enumerate(row))
    shared = r1**2 * (1 + r1 + r2) ** 2 * (2 * r1 * r2 + r1 + r2 + 1)
    return tidy(top / (mu ** (1 if printed else 2) * shared * bottom))


def printed_terms(s: Scalar, lam1: Scalar, lam2: Scalar, mu: Scalar, preemptive: bool) -> dict[str, Scalar]:
    """Each state's share of the MGF, as it stands in our copy of Appendix A, or else B.

    Seven of the ten are wrong. For the right ones use ``table(...).mgf_terms(s)``.
    """
    s, r1, r2 = _scaled(s, lam1, lam2, mu)
    terms = (appendix_a if numbers.flag("preemptive", preemptive) else appendix_b)(s, r1, r2)
    shared = r1 / ((2 * r1 * r2 + r1 + r2 + 1) * (r1 - s) * (1 + r1 + r2 - s))
    return {state: tidy(shared * term) for state, term in zip(("00", "01", "02", "21", "12"), terms, strict=True)}
