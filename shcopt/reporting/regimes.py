"""Runs on graphs from the stochastic block model, by the regime of their ρ."""

import json

import pandas as pd

from shcopt.problem.sbm import REGIMES, regime

REGIME_NOTE = "Regimes: mild is ρ < μ, tight is ρ > ξ̃, and intermediate is between."
BY_REGIME = ["All", *map(str.capitalize, REGIMES)]
SHORT_REGIMES = ["All", "Mild", "Inter.", "Tight"]


def with_regimes(frame: pd.DataFrame) -> pd.DataFrame:
    cases = list(zip(frame.instance_meta, frame.rho_exact, strict=True))
    regimes = {}
    for text, rho in set(cases):
        meta = json.loads(text)
        regimes[text, rho] = regime(meta["k"], meta["p"], meta["q"], rho)
    return frame.assign(regime=[regimes[case] for case in cases])


def means_by_regime(frame: pd.DataFrame, column: str) -> list[float]:
    """Overall, and in each regime."""
    values = frame[column].astype(float)
    return [values.mean(), *values.groupby(frame.regime).mean().reindex(REGIMES)]
