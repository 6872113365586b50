"""The speed of CE+LS against a plain Numba loop, on two threads and at ten times the size; and time limits kept.

Every run of CE+LS is its first 100 generations with the default parameters, set-up included and compiling not.
"""

import argparse
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from common import Targets, heading, row
from families import large
from plain_loop import plain_ce_ls

from shcopt.generators.sbm import SbmRecipe
from shcopt.heuristics.population import choose_path
from shcopt.io.networks import load_network
from shcopt.methods import METHODS
from shcopt.problem.cpus import cores
from shcopt.problem.instance import Instance
from shcopt.problem.task import Budget, Task

PAPER_METHODS = [name for name, method in METHODS.items() if not method.exact and name != "anneal"]
POPULATION = METHODS["ce+ls"].settings({})["population"]
DENSE_RHO, FOOTBALL_RHO, SPARSE_RHO = "0.8", "0.9", "0.5"
LIMITS_S = (0.001, 0.03, 0.1, 0.3)  # to land in the set-up, in a first generation and in a later one

TARGETS = Targets()
OVER_PLAIN = {
    graph: TARGETS.add(f"{graph}: speed over the plain loop's", "at least", least, digits=1)
    for graph, least in (("Dense", 3), ("Football", 1.5), ("Sparse", 1.5))
}
SECOND_THREAD = {
    repeat: TARGETS.add(f"Dense: speed-up from a second thread, by the {repeat} repeat", "at least", 1.6, digits=2)
    for repeat in ("median", "quickest")
}
GROWTH = {
    graph: TARGETS.add(f"{graph}: growth in time per edge at ten times the edges", "at most", 1.2, digits=2)
    for graph in ("Dense", "Sparse")
}
OVERRUN = {graph: TARGETS.add(f"{graph}: worst overrun of a time limit", "at most", 0.1, " s", 3) for graph in GROWTH}

Tally = tuple[int, float, int]  # samples, CPU seconds and the happy count


def dense(n: int) -> Instance:
    return SbmRecipe(n, 14, 0.785, 0.039, per_community=5).build()


def sparse(n: int) -> Instance:
    """Ten communities and a mean degree of 10, of which 7 is inside the community. A tenth is precoloured."""
    return SbmRecipe(n, 10, 70 / n, 10 / 3 / n, per_community=n // 100).build()


def run(name: str, instance: Instance, rho: str, seed: int = 0, **budget: Any) -> tuple[Task, float, float]:
    """The finished task, its CPU seconds and its wall seconds."""
    method = METHODS[name]
    function, settings, task = method.load(), method.settings({}), Task(instance, rho, Budget(**budget), seed)
    method.warm_up()(task, **settings)
    start = time.process_time()
    with task:
        function(task, **settings)
        cpu_s, wall_s = time.process_time() - start, task.elapsed()
    if task.happy != task.goals.score(task.best):
        raise SystemExit(f"{name} miscounted on {instance.name}")
    return task, cpu_s, wall_s


def run_kernels(instance: Instance, rho: str, generations: int, seed: int) -> Tally:
    task, cpu_s, _ = run("ce+ls", instance, rho, seed, iterations=generations)
    return task.samples, cpu_s, task.happy


def run_plain(instance: Instance, rho: str, generations: int, seed: int) -> Tally:
    need = Task(instance, rho, Budget()).need
    plain_ce_ls(instance, need, 0)
    start = time.process_time()
    _, happy = plain_ce_ls(instance, need, generations, seed)
    return generations * POPULATION, time.process_time() - start, happy


def over_seeds(seeds: int, *runners: Callable[[int], Tally]) -> list[tuple[float, float]]:
    """For each runner, samples per CPU second and the mean happy count. They take turns, to share any slow spell."""
    runs = [[runner(seed) for runner in runners] for seed in range(seeds)]
    totals = [[sum(column) for column in zip(*own, strict=True)] for own in zip(*runs, strict=True)]
    return [(samples / cpu_s, happy / seeds) for samples, cpu_s, happy in totals]


def section(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    heading(*columns)


def against_plain(cases: list[tuple[str, Instance, str, int]], generations: int) -> None:
    columns = "Edges", "Path", "Seeds", "Plain", "CE+LS", "Mean happy: plain, CE+LS", "Ratio"
    section("Samples per CPU second, on one thread", "Graph", *columns)
    for label, instance, rho, seeds in cases:
        runners = [partial(runner, instance, rho, generations) for runner in (run_plain, run_kernels)]
        (plain, plain_happy), (ours, happy) = over_seeds(seeds, *runners)
        cells = f"{plain:,.0f}", f"{ours:,.0f}", f"{plain_happy:.1f}, {happy:.1f}", f"{ours / plain:.1f}"
        row(f"{label}, n = {instance.n:,}, ρ = {rho}", f"{instance.m:,}", choose_path(instance), seeds, *cells)
        OVER_PLAIN[label].measure(ours / plain)
    print("\nThe two draw different random numbers, and on the dense graph the count varies widely with the seed.")


def second_thread(instance: Instance, generations: int, seeds: int, repeats: int) -> None:
    """Two separate runs, on a thread each, show roughly what the machine can gain from its second core."""
    columns = "Cores", "Seeds", "One", "Two", "Ratio", "Separate runs"
    section(f"Wall seconds with a second thread, over {repeats} repeats of each seed", "Repeat", *columns)
    found: dict[int, Any] = {}

    def wall_s(seed: int, threads: int = 1) -> float:
        task, _, seconds = run("ce+ls", instance, DENSE_RHO, seed, iterations=generations, threads=threads)
        if not np.array_equal(found.setdefault(seed, task.best), task.best):
            raise SystemExit("the second thread changed the colouring")
        return seconds

    times = np.zeros((repeats, seeds, 3))
    with ThreadPoolExecutor(2) as pool:
        for repeat, seed in np.ndindex(repeats, seeds):
            one, two = wall_s(seed), wall_s(seed, 2)
            pair = np.mean(list(pool.map(wall_s, (seed, seed))))  # the time in which two runs are made
            times[repeat, seed] = one, two, pair / 2
    for name, typical in (("median", np.median), ("quickest", np.min)):
        one, two, separate = typical(times, axis=0).sum(axis=0)
        cells = cores(), seeds, *(f"{x:.2f}" for x in (one, two, one / two, one / separate))
        row(name, *cells)
        SECOND_THREAD[name].measure(one / two)


def growth(cases: list[tuple[str, tuple[Instance, Instance], str, int]], generations: int) -> None:
    columns = "Vertices", "Edges", "Seeds", "CPU µs a sample", "Ratio of time per edge"
    section("Time per sample at ten times the edges", "Graphs", *columns)
    for label, pair, rho, seeds in cases:
        runners = [partial(run_kernels, instance, rho, generations) for instance in pair]
        small, big = (1e6 / rate for rate, _ in over_seeds(seeds, *runners))
        ratio = big / pair[1].m / (small / pair[0].m)
        sizes = [f"{getattr(pair[0], size):,} → {getattr(pair[1], size):,}" for size in "nm"]
        cells = seeds, f"{small:,.0f} → {big:,.0f}", f"{ratio:.2f}"
        row(label, *sizes, *cells)
        GROWTH[label].measure(ratio)


def overrun(instances: list[tuple[str, Instance, str]]) -> None:
    limits = ", ".join(map(str, LIMITS_S))
    title = f"Worst overrun of limits of {limits} s, over the {len(PAPER_METHODS)} algorithms"
    section(title, "Graph", "Edges", "Algorithm", "Limit, s", "Overrun, s")
    for label, instance, rho in instances:
        late, name, limit = max(
            (run(name, instance, rho, time_limit=limit)[2] - limit, name, limit)
            for name in PAPER_METHODS
            for limit in LIMITS_S
        )
        cells = f"{instance.m:,}", name, limit, f"{late:.3f}"
        row(f"{label}, n = {instance.n:,}", *cells)
        OVERRUN[label].measure(late)


def main() -> None:
    parts = ["plain", "threads", "growth", "overrun"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--generations", type=int, default=100)
    parser.add_argument("--dense", type=int, default=2876, metavar="N", help="vertices of the dense graph")
    parser.add_argument("--sparse", type=int, default=100_000, metavar="N", help="vertices of the sparse graph")
    options = parser.parse_args()
    generations, thick, thin = options.generations, dense(options.dense), sparse(options.sparse)
    thicker = dense(round(options.dense * 10**0.5))
    print(f"CE+LS with a population of {POPULATION}, over its first {generations} generations.")
    if "plain" in options.only:
        cases = [
            ("Dense", thick, DENSE_RHO, 30),
            ("Football", load_network("football"), FOOTBALL_RHO, 100),
            ("Sparse", thin, SPARSE_RHO, 1),
        ]
        against_plain(cases, generations)
    if "threads" in options.only:
        second_thread(thick, generations, seeds=10, repeats=15)
    if "growth" in options.only:
        pairs = [("Dense", (thick, thicker), DENSE_RHO, 4), ("Sparse", (sparse(thin.n // 10), thin), SPARSE_RHO, 3)]
        growth(pairs, generations)
    if "overrun" in options.only:
        overrun([("Dense", thicker, DENSE_RHO), ("Sparse", large(n=2 * thin.n), SPARSE_RHO)])


if __name__ == "__main__":
    TARGETS.run(main)
