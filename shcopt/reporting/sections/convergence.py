"""How the probability matrices of CE and CE+LS move, generation by generation."""

import math

import numpy as np
import pandas as pd

from shcopt.problem.sbm import REGIMES
from shcopt.reporting.charts import Chart
from shcopt.reporting.contents import Measured, Section
from shcopt.reporting.figures import Plot, Style, log_y, turns
from shcopt.reporting.regimes import with_regimes
from shcopt.reporting.runs import Runs
from shcopt.reporting.statistics import censored_quantile
from shcopt.reporting.tables import Table
from shcopt.reporting.wording import fixed

CURVES = {
    "kl_final": (
        r"$D_\mathrm{KL}(P_\mathrm{final}\,\Vert\,P_t)$",
        "The convergence theorem's KL divergence, from a run's final distribution to that of generation t. It falls to "
        "zero at the end by definition, whether or not the run has converged.",
    ),
    "kl_step": (r"$D_\mathrm{KL}$ of a step", "The KL divergence between the distributions of successive generations."),
    "entropy": ("Entropy", "The entropy of the distribution in generation t. At zero, every sample is the same."),
}
SETTLED = 0.01  # of the first generation's entropy


def convergence_section(runs: Runs) -> Section:
    found = with_regimes(runs.made)
    details = [runs.result(key).details for key in found.key]
    found = found.assign(details=details, settled=list(map(_settled, details)))
    # A complete colouring ends its run, which has then no chance to settle.
    ended = [own["generation"][-1] if own else 0 for own in details]
    found = found.assign(done=np.where(found.alpha == 1, np.minimum(found.settled, ended), found.settled))
    regimes = {name: found[found.regime == name] for name in REGIMES if name in set(found.regime)}
    measured = [
        Measured(runs.methods[label], f"{label}, {name} regime", [fixed(censored_quantile(own.done, 0.5), 0)])
        for name, frame in regimes.items()
        for label, own in runs.by_label(frame)
    ]
    plots = [_plot(runs, found, list(regimes), curve) for curve in CURVES]
    derived = found[["regime"]].assign(generations=ended, settled_by=found.settled.where(np.isfinite(found.settled)))
    return Section([_table(runs, regimes)], plots=plots, measured=measured, derived=derived)


def _settled(details: dict[str, list[float]]) -> float:
    pairs = zip(details.get("generation", ()), details.get("entropy", ()), strict=True)
    return next((t for t, entropy in pairs if entropy <= SETTLED * details["entropy"][0]), math.inf)


def _table(runs: Runs, regimes: dict[str, pd.DataFrame]) -> Table:
    rows = []
    for name, frame in regimes.items():
        for label, own in runs.by_label(frame):
            counts = len(own), (own.alpha == 1).sum(), np.isfinite(own.settled).sum()
            median = fixed(censored_quantile(own.done, 0.5), 0)
            rows.append([name.capitalize(), label, *map(str, counts), median, fixed(own.alpha.mean())])
    return runs.table(
        "summary",
        "Runs that ended early with every vertex happy (complete); runs whose entropy fell to "
        f"{SETTLED:.0%} of its first value (settled); the generation by which half of all runs were one or "
        "the other; and mean α.",
        [["Regime", "Method", "Runs", "Complete", "Settled", "Generation", "Mean α"]],
        rows,
        "Each graph is run with ρ in the middle of its intermediate regime, and in the middle of its tight one.",
        keys=2,
    )


def _plot(runs: Runs, found: pd.DataFrame, regimes: list[str], curve: str) -> Plot:
    title, caption = CURVES[curve]
    chart = Chart(runs, found)
    stack = chart.panels(len(regimes), height=0.5 + 1.3 * len(regimes))
    for axes, name in zip(stack, regimes, strict=True):
        for label, own in runs.by_label(chart.rows[chart.rows.regime == name]):
            # Where runs end at one point, the markers drawn later are smaller, so that each shows.
            look: Style = chart.looks[label] | {"linewidth": 0.8, "markersize": 6 - 3.5 * turns(chart.looks)[label]}
            for details in own.details:
                first = int(curve == "kl_step")  # no step leads to generation 0
                generations, values = (details.get(key, [])[first:] for key in ("generation", curve))
                if values:
                    axes.plot(generations, values, markevery=[-1], **look)
        axes.set_xscale("symlog", linthresh=1, linscale=0.3)
        log_y(axes, 0.01)
        axes.set(title=f"{name.capitalize()} regime", ylabel=f"{title} (nats)")
        axes.grid()
    stack[-1].xaxis.set_major_formatter("{x:,g}")
    stack[-1].set_xlabel("Generation, $t$")
    reading = "A curve for each graph, marked where its run ended; the vertical scale is linear below 0.01."
    return chart.plot(curve.replace("_", "-"), f"{caption} {reading}")
