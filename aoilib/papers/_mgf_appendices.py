"""The per-state terms of the two-source MGF paper, as they stand in our copy.

Here s is the paper's s/μ. The factor that all ten terms share is left to the caller.
"""

from .._model.numbers import Scalar


def appendix_a(s: Scalar, r1: Scalar, r2: Scalar) -> list[Scalar]:
    z = 1 - s
    lead = r1**3 + r1**2 * (3 - 2 * s + r2)
    alpha_11 = (r2 + 2) ** 2 + 2 * (s - 2) ** 2 + 3 * (1 - r2) - 9
    alpha_31 = (r2 + 2) ** 2 + 2 * (s - 1) ** 2 - s * (3 * r2 + 1) - 3
    alpha_2 = r2**2 * (2 - s) + r2 * (5 - 6 * s + 2 * s**2) + 3 - 7 * s + 5 * s**2 - s**3
    served = r1**3 * (r2 + z) + r1 * alpha_2 + z**3 + (r2 + 1) ** 2 - 3 * r2 * s - 1
    tail = r2 * (2 - s) + s**2 + 1
    terms = [
        (z**2 + r2 + lead + r1 * ((2 - s) ** 2 + r2 * (2 - s) - 1)) / (z + r1 + r2),
        r1 * (served + r1**2 * alpha_11) / (z * (z + r2)),
        r2 * (1 - 2 * s + r2 + lead + r1 * (3 * z + s**2 + (2 - s))),
        r1 * r2 * (served + r1**2 * alpha_31) / (z**2 * (z + r2)),
        r1 * r2 * (lead + r1 * (3 * z + tail) + 1 - 2 * s + r2 + tail) / z**2,
    ]
    return [term / (z + r1) ** 2 for term in terms]


def appendix_b(s: Scalar, r1: Scalar, r2: Scalar) -> list[Scalar]:
    z = 1 - s
    alpha_0 = r2 * (r2 + 3) + r2 * s * (s - 3) + 2 * z
    alpha_1 = (r2 + 1) ** 2 + r2 * s * (s - 2) + z**2 - 1
    alpha_2 = r2**3 + r2**2 * (4 - 3 * s) + r2 * (5 - 9 * s + 4 * s**2 - s**3) + 2 * z**3
    served = r1**2 * alpha_1 + r1 * alpha_2 + r2**3 + r2**2 * (3 - 4 * s) + r2 * (3 - 8 * s + 6 * s**2 - s**3)
    other = r1**2 * (r2 + 1) + r1 * (r2**2 + 3 * r2 + 2 - s * (2 * r2 + 3))
    terms = [
        r1**2 * z * (1 + r2) + r1 * alpha_0 + (1 + r2) ** 2 + r2 * s * (s - 3) + z**3 - 1,
        r1 * (served + z**4) / (z * (z + r2)),
        r2 * (other + r2**2 + r2 * (2 - 3 * s) + 1 - 3 * s + 2 * s**2),
        r1 * r2 * (served + z**2) / (z**2 * (z + r2)),
        r1 * r2 * (other + (r2 + 1) ** 2 + 3 * r2 - 3 * s + 2 * s**2) / z,
    ]
    return [term / (z * (z + r1) * (z + r2)) for term in terms]
