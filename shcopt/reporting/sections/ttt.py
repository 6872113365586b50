"""Time to target. Runs that never reach the target stay in every share and quantile."""

import json
import math

import pandas as pd

from shcopt.problem.credit import credited
from shcopt.reporting.charts import Chart
from shcopt.reporting.contents import Measured, Section
from shcopt.reporting.figures import span_of
from shcopt.reporting.machines import timed
from shcopt.reporting.runs import Runs
from shcopt.reporting.statistics import censored_quantile, time_to_reach
from shcopt.reporting.tables import Row
from shcopt.reporting.wording import fixed
from shcopt.studies.ttt import PILOTS

SHARES = (0.1, 0.5, 0.9, 1.0)


def ttt_section(runs: Runs) -> Section:
    """The runs all have one graph and one target. Those without a target are the pilots."""
    if runs.all.target.isna().all():
        rows: list[Row] = [
            [label, str(len(own)), *(fixed(value, 0) for value in own.score.agg(["min", "median", "max"]))]
            for label, own in runs.by_label(runs.made)
        ]
        header = [["Method", "Runs", "Worst", "Median", "Best"]]
        return Section(
            tables=[runs.table("happy", "Happy vertices in the pilot runs, which set the target.", header, rows)]
        )

    first = runs.made.iloc[0]
    target, meta = int(first.target), json.loads(first.instance_meta)
    times = {
        label: [time_to_reach(credited(runs.result(key)).trace, target) for key in own.key]
        for label, own in runs.by_label(runs.made)
    }
    what = f"{target:,} happy vertices on G({first.n}, {first.k}, {meta['p']}, {meta['q']}) at ρ = {first.rho:g}"
    how = (
        f"The target is the highest value that {'two methods each' if len(times) > 1 else 'the method'} reached "
        f"in most of {PILOTS} pilot runs, with other seeds and the same limit."
    )

    rows, measured = [], []
    for label, own in times.items():
        reached = sum(map(math.isfinite, own))
        quantiles = [fixed(censored_quantile(own, share), 4) for share in SHARES]
        marked = (timed(time, runs.made.machine[runs.made.label == label]) for time in quantiles)
        rows.append([label, *map(str, (len(own), reached, len(own) - reached)), *marked])
        measured.append(Measured(runs.methods[label], label, [fixed(100 * reached / len(own), 0), *quantiles[-2:]]))
    table = runs.table(
        "times",
        f"Wall seconds by which each share of all runs had reached {what}. {how}",
        [["Method", "Runs", "Reached", "Never", *(f"{share:.0%}" for share in SHARES)]],
        rows,
        "A dash means that too few runs reached the target.",
    )

    chart = Chart(runs, runs.made, timed=True)
    span = span_of([*(time for own in times.values() for time in own), runs.made.wall_s.max()])
    chart.draw_shares(times, span, "Wall time (s)", "Share of runs at the target")
    chart.entries = {
        f"{chart.names[label]}: {sum(map(math.isfinite, times[label]))} of {len(times[label])}": look
        for label, look in chart.looks.items()
    }
    caption = f"Time to reach {what}. A curve ends below 1 by the share of runs that never did. {how}"
    reached_s = pd.concat(pd.Series(times[label], own.index) for label, own in runs.by_label(runs.made))
    derived = reached_s[reached_s < math.inf].to_frame("time_to_target_s")
    return Section([table], plots=[chart.plot("times", caption)], measured=measured, derived=derived)
