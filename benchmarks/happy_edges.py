"""Happy edges on a folder of precoloured networks: `exact`, the usual model on HiGHS, and CP-SAT, each on one thread.

The largest network gets 60 s, and each other 5 s. A solver that runs far past its limit is killed. The target is for
the nine networks that README.md names.
"""

import argparse
from pathlib import Path

from baselines import are_the_nine, read_folder
from common import Targets, heading, row
from solving import exact, gap, installed, require_consistent, rival

from shcopt import Result

TARGETS = Targets()
PROVED = TARGETS.add("Networks that `exact` proves in time", "at least", 9)


def cell(result: Result) -> str:
    if result.happy is None:
        return f"nothing in {result.wall_s:.1f} s"
    return f"{result.wall_s:.2f} s" + (f", gap {gap(result):,}" if gap(result) else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--largest-seconds", type=float, default=60)
    options = parser.parse_args()

    instances = sorted(read_folder(options.folder, objective="edges"), key=lambda instance: instance.m)
    rivals = installed("M3, HiGHS", "CP-SAT")
    heading("Network", "Edges", "Happy", "`exact`", *rivals)
    proved = 0
    for instance in instances:
        seconds = options.largest_seconds if instance is instances[-1] else options.seconds
        ours = exact(instance, None, seconds)
        others = [rival(name, instance, None, seconds) for name in rivals]
        require_consistent(ours, *others)
        proved += ours.status == "optimal"
        row(instance.name, f"{instance.m:,}", f"{ours.happy:,}", *map(cell, (ours, *others)))
    if are_the_nine(instances):
        PROVED.measure(proved)


if __name__ == "__main__":
    TARGETS.run(main)
