import pytest
import sympy as sp

import aoilib as aoi

x, t, lam, mu, s, rho = sp.symbols("x t lambda mu s rho", positive=True)
k = sp.Symbol("k", integer=True, nonnegative=True)


def mean(quantity, limits=(0, sp.oo)):
    return sp.integrate(quantity * lam * sp.exp(-lam * x), (x, *limits))


STEPS = aoi.Derivation(
    {
        **{"x": x, "X": x, "t": t, "s": s, "k": k, r"\lambda": lam, r"\mu": mu, r"\lambda_1": 2 * lam},
        "L(": lambda s: mu / (mu + s),
        "L'(": lambda s: -mu / (mu + s) ** 2,
        "u_": lambda k: sp.Rational(1, 3) ** k,
        "v_": lambda q, j: q + 10 * j,
        r"\mathrm{E}[": mean,
        r"\text{brief}": (0, t),
        r"\sum_c": [1, 2],
        r"\sum_q w_q": 5,
    }
)

# Each has a slip that one character makes: what to replace, and with what.
TRUE = [
    (r"\tfrac12 (X + t)^2 - \tfrac12 t^2 = \tfrac12 X^2 + Xt.", "+ Xt", "- Xt"),
    (r"\mathrm{E}[X^2] = 2/\lambda^2, \qquad \mathrm{E}[X] = \frac{1}{\lambda}", r"{1}{\lambda}", r"{1}{\mu}"),
    (r"\mathrm{E}[1; \text{brief}] = 1 - e^{-\lambda t}", "e^{-", "e^{"),
    (r"\int_0^t \lambda e^{-\lambda x}\,dx = \Big[-e^{-\lambda x}\Big]_{x=0}^{t} = 1 - e^{-\lambda t}", "x=0", "x=1"),
    (r"\int_0^\infty\!\!\int_0^t x\, e^{-t}\, dx\, dt = 1", "^t x", "^t x^2"),
    (r"\begin{aligned} L'(s) &= \frac{d}{ds} L(s) \\[1ex] &= -\frac{L(s)^2}{\mu} \end{aligned}", "^2", "^3"),
    (r"\begin{aligned} 2x &= x \\ &\quad {} + x, \\ 3x &= x + 2x \end{aligned}", "3x", "4x"),
    (r"\sum_{k \ge 0} u_k = \frac32 = 1 + \sum_{k=1}^{\infty} u_{k}", "k=1", "k=2"),
    (r"u_{k+1} = u_k/3", "k+1", "k-1"),
    (r"\sum_{i=0}^{3} \binom{3}{i} x^i = (1 + x)^3", "^{3}", "^{2}"),
    (r"\sum_c v_{c,1} = 23", "c,1", "1,c"),
    (r"\sum_q w_q + 1 = 6", "6", "5"),
    (r"\lambda_1^2 = 4\lambda^2 = \lambda_{1}\lambda_1", r"\lambda_1^2", r"\lambda^2"),
    (r"\lim_{x \to \infty} \frac{2x}{x + 1} = \sqrt{4} = 3!/3", "3!", "3"),
    (r"[x, 0] + 2\,[0, t] = [x, 2t]", "[x, 2t]", "[2t, x]"),
    (r"73/30 \approx 2.433", "2.433", "2.434"),
]


@pytest.mark.parametrize(("tex", "right", "wrong"), TRUE)
def test_a_true_equation_passes_and_one_slip_fails_it(tex, right, wrong):
    STEPS.check(tex)
    assert tex.count(right) == 1
    with pytest.raises(aoi.CheckError, match="Differs"):
        STEPS.check(tex.replace(right, wrong))


def test_the_verdict_says_how_much_was_shown(capsys):
    tex = r"\int_0^\infty e^{-\lambda x^2}\,dx = \frac{P}{2\sqrt{\lambda}} \tag{2.1}"
    STEPS.check(tex, where={"P": sp.sqrt(sp.pi)}, at={lam: 0.3}, given=["2.2"])
    assert "(2.1), as displayed. The two sides are equal to nine digits at λ = 0.3. (2.2) is" in capsys.readouterr().out
    with pytest.raises(aoi.CheckError, match=r"At equals sign 2 of \(2.3\)"):
        STEPS.check(r"2m = m + m = m^2 \tag{2.3}", where=[{"m": 2}, {"m": 3}])


@pytest.mark.parametrize(
    ("tex", "message"),
    [
        (r"\rho = 1", r"no meaning was given, at: \\rho"),
        (r"\lambda_2 = 1", "no meaning was given, at: _ 2"),
        (r"x + 1", "expected ="),
        (r"x \le x", "no meaning"),
        (r"1/2x = x/2", "ambiguous"),
        (r"(x = x", r"expected \)"),
        (r"x \approx t", "plain number"),
        (r"\sum_{k+1} 1 = 1", "expected ="),
    ],
)
def test_what_it_was_not_told_is_refused(tex, message):
    with pytest.raises(ValueError, match=message):
        STEPS.check(tex)
