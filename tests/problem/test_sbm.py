import pytest

from shcopt.generators.sbm import SbmRecipe
from shcopt.problem.errors import InputError
from shcopt.problem.sbm import inequality_holds, mu, regime, xi, xi_tilde
from tests.oracles import goals_of


def test_thresholds_by_hand():
    assert (mu(5, 0.6, 0.1), xi_tilde(5, 0.6, 0.1)) == (0.1, 0.6)
    assert xi(10**9, 5, 0.6, 0.1, 0.01) == 0.6
    assert xi(50, 5, 0.6, 0.1, 0.01) == pytest.approx(0.45136, abs=1e-5)  # ln(-0.46052 + 1.63097 + 0.4)
    assert xi(5, 5, 0.6, 0.1, 0.01) == 0


def test_a_rho_on_a_threshold_is_intermediate():
    found = [regime(5, 0.6, 0.1, rho) for rho in (0.099, 0.1, 0.6, 0.601)]
    assert found == ["mild", "intermediate", "intermediate", "tight"]


def test_the_inequality_turns_at_xi():
    assert inequality_holds(50, 5, 0.6, 0.1, 0.451, 0.01)
    assert not inequality_holds(50, 5, 0.6, 0.1, 0.452, 0.01)


def test_planted_communities_are_happy_below_the_limit_and_not_above():
    instance, limit = SbmRecipe(1500, 5, 0.6, 0.1).build(), xi_tilde(5, 0.6, 0.1)
    happy = [goals_of(instance, limit + step).score(instance.communities) for step in (-0.15, 0.15)]
    assert happy == [1500, 0]


def test_undefined_thresholds_are_refused():
    with pytest.raises(InputError, match="no edges"):
        mu(3, 0, 0)
    with pytest.raises(InputError, match="epsilon"):
        xi(10, 2, 0.5, 0.1, 0)
