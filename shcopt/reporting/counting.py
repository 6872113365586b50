"""Which runs a table averages, which methods it takes to prove bounds, and whose bounds it relies on.

Each function takes rows of `Store.frame`.
"""

import json

import pandas as pd

from shcopt.methods import METHODS
from shcopt.problem.credit import credited, deadline
from shcopt.storage.store import Store

BORROWED = "reached_proved_optimum"  # the stop reason of a run whose bound is another run's
GIVEN_BOUNDS = (BORROWED, "all_happy")  # with these stop reasons a run has a bound that it needn't have stated
CREDITED = ("status", "stop_reason", "happy", "value", "bound", "time_to_best_s", "acd", "largest_class")


def is_exact(runs: pd.DataFrame) -> pd.Series:
    """Our exact methods and anyone's formulations, whatever they proved. These get the limits of exact methods."""
    return runs.method.isin([name for name, method in METHODS.items() if method.exact]) | runs.solver.notna()


def proves(store: Store, runs: pd.DataFrame) -> pd.Series:
    """Whether each run's method is exact, or is a user's that stated a bound in that run."""
    exact = is_exact(runs)
    users, bounded = ~exact & ~runs.method.isin(list(METHODS)), runs.bound.notna()
    stated = users & bounded & ~runs.stop_reason.isin(GIVEN_BOUNDS)
    unsure = list(runs.key[users & ~stated & (bounded | (runs.status == "error"))])
    traced = [key for key, text in store.texts("trace", unsure) if any(p[2] is not None for p in json.loads(text))]
    return exact | stated | runs.key.isin(traced)


def as_credited(store: Store, runs: pd.DataFrame) -> pd.DataFrame:
    """The runs as they stood at their limits, with whether each was `late`, and `coloured` in the end.

    `value` is the record's score, and is missing where there is no colouring.
    Only those that overran or failed are read in full.
    """
    runs = runs.assign(value=runs.score.astype(float).fillna(runs.happy.astype(float)))  # older stores have no score
    runs = runs.astype(dict.fromkeys(CREDITED[2:], float)).assign(late=False, coloured=runs.happy.notna())
    keys = runs.key[(runs.wall_s > deadline(runs.time_limit.astype(float))) | (runs.status == "error")]
    pairs = ((run, credited(run)) for run in filter(None, map(store.get, keys)))
    rows = [
        [*(getattr(then, "score" if name == "value" else name) for name in CREDITED), run.late] for run, then in pairs
    ]
    changed = pd.DataFrame(rows, keys.index, [*CREDITED, "late"])
    for name in changed:
        runs.loc[keys.index, name] = changed[name].astype(runs[name].dtype)
    return runs


def without_false_bounds(runs: pd.DataFrame) -> pd.DataFrame:
    """A bound below the score of a known colouring is `refuted`, and proves nothing."""
    refuted = runs.bound < _best(runs)
    status = runs.status.mask(refuted & (runs.status == "optimal"), "feasible")
    return runs.assign(refuted=refuted, bound=runs.bound.mask(refuted), status=status)


def _best(runs: pd.DataFrame) -> pd.Series:
    return runs[["value", "best_known"]].max(axis="columns").groupby(runs.cell).transform("max")


def with_gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """With the `best` value in each run's `cell`, the least bound that our methods proved there, and the `own_bound`.

    The best value is the best known one, unless a run has more. The least bound is the `ceiling`: a user's can't be
    checked, so it is in no other method's gap. A run's `gap` is to the lesser of the ceiling and its own bound, and it
    is `solved` if it meets its own.
    """
    ceiling = runs.bound.where(runs.method.isin(list(METHODS))).groupby(runs.cell).transform("min")
    runs = runs.assign(best=_best(runs), ceiling=ceiling)
    gap = runs[["ceiling", "bound"]].min(axis="columns") - runs.score
    own_bound = runs.bound.mask(runs.stop_reason == BORROWED)
    return runs.assign(gap=gap, own_bound=own_bound, solved=runs.value == own_bound)
