"""`exact`, `cpsat`, and `m3` on HiGHS and SCIP, side by side on one thread. Needs the extra `scip`.

A cell's ratio is the CPU time of the quickest other solver that proves it, over that of `exact`. Where none does, it is
the least time that one spent, which understates the ratio. A cell is lost if its ratio is under 1, or if another solver
has a better value or bound.
"""

import argparse
from statistics import geometric_mean

from common import Targets, heading, row
from families import sized_suite, suite
from solving import beaten, exact, gap, installed, require_consistent, rival

import shcopt
from shcopt.io.networks import NETWORKS, PAPER_RHOS

RIVALS = ("CP-SAT", "M3, HiGHS", "M3, SCIP")
TARGETS = Targets()
RATIO = TARGETS.add("The 30 cells: geometric mean of the ratios", "at least", 10, digits=1)
LOST = TARGETS.add("The 30 cells: cells lost", "at most", 0)
CPU = TARGETS.add("The 30 cells: CPU time of `exact`", "at most", 4, " s", 1)


def side_by_side(title: str, cells: list, rivals: list[str], seconds: float, seed: int) -> tuple[float, int, float]:
    """The geometric mean of the ratios, the cells lost, and the CPU seconds of `exact`."""
    print(f"\n{title}, with {seconds:g} s each: CPU seconds, and the gap if one is left.\n")
    heading("Instance", "ρ", "`exact`", *rivals, "Ratio")
    columns = [[exact(instance, rho, seconds, seed=seed) for instance, rho in cells]]
    columns += [[rival(name, instance, rho, seconds, seed) for instance, rho in cells] for name in rivals]
    ratios, lost = [], 0
    for (instance, rho), ours, *others in zip(cells, *columns, strict=True):
        require_consistent(ours, *others)
        provers = [other for other in others if other.status == "optimal"]
        ratios.append(min(other.cpu_s for other in provers or others) / ours.cpu_s)
        lost += (bool(provers) and ratios[-1] < 1) or beaten(ours, others)
        shown = [f"{one.cpu_s:.4f}" + (f", gap {gap(one)}" if gap(one) else "") for one in (ours, *others)]
        row(instance.name, rho, *shown, f"{ratios[-1]:.1f}")
    row("Proved", "", *(sum(one.status == "optimal" for one in column) for column in columns), "")
    row("CPU seconds", "", *(f"{sum(one.cpu_s for one in column):.1f}" for column in columns), "")
    print(
        f"\nGeometric mean of the ratios: {geometric_mean(ratios):.1f}. Least: {min(ratios):.2f}. Cells lost: {lost}."
    )
    return geometric_mean(ratios), lost, sum(one.cpu_s for one in columns[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="of the runs")
    parser.add_argument("--graphs", type=int, default=9, help="fresh ones without sizes, and as many with")
    parser.add_argument("--graph-seed", type=int, default=31, help="no method was tuned on these")
    parser.add_argument("--seconds", type=float, default=10, help="for each of the 30 cells")
    parser.add_argument("--graph-seconds", type=float, default=3, help="for each fresh graph")
    options = parser.parse_args()

    cells = [(shcopt.load_network(name), rho) for name in NETWORKS for rho in PAPER_RHOS]
    rivals = installed(*RIVALS)
    ratio, lost, cpu = side_by_side("The 30 cells", cells, rivals, options.seconds, options.seed)
    CPU.measure(cpu)
    if len(rivals) == len(RIVALS):
        RATIO.measure(ratio)
        LOST.measure(lost)
    if options.graphs:
        for title, graphs in (
            ("Fresh graphs", list(suite(options.graph_seed, 2 * options.graphs))[::2]),
            ("Fresh graphs with sizes", list(sized_suite(options.graph_seed, options.graphs))),
        ):
            side_by_side(title, graphs, rivals, options.graph_seconds, options.seed)


if __name__ == "__main__":
    TARGETS.run(main)
