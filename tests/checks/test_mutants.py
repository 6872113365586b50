"""The cases catch every planted mistake, and accuse none of the methods that are right."""

from functools import cache

import pytest

from shcopt.checks.faults import Kind
from shcopt.checks.generation import cases
from shcopt.methods import find_method
from shcopt.problem.declaration import features_named
from tests import own_formulations
from tests.checks import mutants
from tests.checks.here import fault_here

WRONG_MODEL = {Kind.CUTS_OFF, Kind.OVERSTATES, Kind.INVALID}


@cache
def every_case():
    return list(cases(features_named(mutants.ALL), 0))


def first_fault(method, variants=(), **parameters):
    needed = set(features_named(variants))
    chosen = (case for case in every_case() if (needed <= case.variants.keys() if needed else not case.variants))
    return next(filter(None, (fault_here(method, case, **parameters) for case in chosen)), None)


@pytest.mark.parametrize(("mistake", "variants"), (dict.fromkeys(mutants.PLAIN, ()) | mutants.VARIED).items())
def test_a_wrong_model_is_caught(mistake, variants):
    fault = first_fault(mutants.big_m, variants, mistake=mistake)
    assert fault and fault.kind in ({Kind.CRASH} if mistake == "assumes two colours" else WRONG_MODEL)


@pytest.mark.parametrize(
    ("method", "mistake", "kind"),
    [
        *((mutants.whole, mistake, kind) for mistake, kind in mutants.WHOLE.items()),
        *((mutants.search, mistake, kind) for mistake, kind in mutants.FUNCTIONS.items()),
        (mutants.big_m, "floor", Kind.OVERSTATES),
        (mutants.big_m, "float product", Kind.CUTS_OFF),
        (mutants.big_m, "M is 30", Kind.CUTS_OFF),
        (mutants.big_m, "several colours", Kind.INVALID),
        (mutants.big_m, "unhappy are uncoloured", Kind.INVALID),
        (mutants.big_m, "forgets the precolouring", Kind.INVALID),
    ],
)
def test_faults_are_named_apart(method, mistake, kind):
    assert first_fault(method, mistake=mistake).kind == kind


@pytest.mark.parametrize(
    "method", ["m1", mutants.big_m, mutants.whole, own_formulations.by_number], ids=lambda one: find_method(one).name
)
def test_a_right_model_is_not_accused(method):
    takes = set(find_method(method).takes)
    faults = [fault_here(method, case) for case in every_case() if case.variants.keys() <= takes]
    assert set(faults) == {None}
