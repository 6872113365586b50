"""What the benchmarks of `exact` share."""

import shcopt
from shcopt import Instance, Result


def exact(instance: Instance, rho: object, seconds: float, threads: int = 1, **more: object) -> Result:
    """One supervised run, whose colouring the runner recounts. Ties are left alone, since search is measured."""
    result = shcopt.solve(instance, rho, time_limit=seconds, threads=threads, ties="any", **more)
    if result.happy is None or result.bound is None or result.stop_reason == "interrupted":
        raise SystemExit(f"exact failed on {instance.name}: {result.stop_reason}")
    return result


def gap(result: Result) -> int:
    return result.bound - result.happy


def source(result: Result) -> str:
    return result.details.get("closed_by") or result.details.get("bounded_by", "")


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*names: str) -> None:
    row(*names)
    row("---", *["---:"] * (len(names) - 1))


def verdict(met: bool) -> str:
    return "met" if met else "missed"
