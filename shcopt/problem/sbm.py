"""What theory says about ρ on a graph from the stochastic block model G(n, k, p, q).

p and q are taken as the decimals that they print as, so a ρ exactly on a threshold falls on the right side of it.
"""

import math
from fractions import Fraction
from numbers import Real
from typing import TypedDict

from shcopt.problem.errors import InputError
from shcopt.problem.task import check_whole
from shcopt.problem.thresholds import Rho, exact_rho

REGIMES = ("mild", "intermediate", "tight")


class Theory(TypedDict):
    mu: float
    xi: float
    xi_tilde: float
    epsilon: float
    regime: str | None
    inequality_holds: bool | None


def check_sbm(n: int, k: int, p: float, q: float) -> None:
    check_whole("n", n, 1)
    check_whole("k", k, 1, n)
    for name, value in (("p", p), ("q", q)):
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
            raise InputError(f"{name} must be a probability from 0 to 1, not {value!r}")


def theory(n: int, k: int, p: float, q: float, rho: Rho | None, epsilon: float | None) -> Theory:
    """All of the below. ε is 1/n² unless given, so that (1-ε)^n tends to 1."""
    epsilon = 1 / max(n, 2) ** 2 if epsilon is None else epsilon
    return Theory(
        mu=mu(k, p, q),
        xi=xi(n, k, p, q, epsilon),
        xi_tilde=xi_tilde(k, p, q),
        epsilon=epsilon,
        regime=None if rho is None else regime(k, p, q, rho),
        inequality_holds=None if rho is None else inequality_holds(n, k, p, q, rho, epsilon),
    )


def _shares(k: int, p: float, q: float) -> tuple[Fraction, Fraction]:
    """The expected share of a vertex's neighbours in one other community, and in its own."""
    within, across = Fraction(str(p)), Fraction(str(q))
    total = within + (k - 1) * across
    if total <= 0:
        raise InputError(f"with k={k}, p={p} and q={q} the graph has no edges, so ρ has no thresholds")
    return across / total, within / total


def mu(k: int, p: float, q: float) -> float:
    """μ = q / (p + (k-1)q). Below it, a happy colouring need not resemble the communities."""
    return float(_shares(k, p, q)[0])


def xi_tilde(k: int, p: float, q: float) -> float:
    """ξ̃ = p / (p + (k-1)q), the limit of ξ as n grows. Above it, the communities leave most vertices unhappy."""
    return float(_shares(k, p, q)[1])


def xi(n: int, k: int, p: float, q: float, epsilon: float) -> float:
    """ξ = max(0, min(ξ̃, ln(((k/n) ln ε + pe + (k-1)q) / (p + (k-1)q)))). Up to it, the communities are likely happy."""
    limit = xi_tilde(k, p, q)
    ratio = (_margin(n, k, epsilon) + p * math.e + (k - 1) * q) / (p + (k - 1) * q)
    return min(math.log(ratio), limit) if ratio > 1 else 0.0


def inequality_holds(n: int, k: int, p: float, q: float, rho: Rho, epsilon: float) -> bool:
    """q(k-1)(e^ρ - 1) + p(e^ρ - e) < (k/n) ln ε: then the communities are ρ-happy with probability ≥ (1-ε)^n."""
    power = math.exp(exact_rho(rho))
    return q * (k - 1) * (power - 1) + p * (power - math.e) < _margin(n, k, epsilon)


def regime(k: int, p: float, q: float, rho: Rho) -> str:
    """Mild if ρ < μ, tight if ρ > ξ̃, and otherwise intermediate."""
    share, (low, high) = exact_rho(rho), _shares(k, p, q)
    return "mild" if share < low else "tight" if share > high else "intermediate"


def _margin(n: int, k: int, epsilon: float) -> float:
    if not 0 < epsilon < 1:
        raise InputError(f"epsilon must lie strictly between 0 and 1, not {epsilon!r}")
    return k / n * math.log(epsilon)
