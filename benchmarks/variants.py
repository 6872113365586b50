"""`exact`, `cpsat` and `m3` on HiGHS on real networks with weights, directions or layers, for 10 s on one thread.

The folder has NAME.edges.csv and NAME.seeds.csv for each network below. The five with weights or
directions have their targets, and the one with layers has its own.
"""

import argparse
from pathlib import Path

from common import Target, Targets, heading, lacking, row
from solving import beaten, exact, gap, installed, require_consistent, rival

import shcopt

RHOS, RIVALS = ("0.5", "0.7"), ("CP-SAT", "M3, HiGHS")
WEIGHTED = {  # how each is read, and the prototype's values
    "workplace": ({"weight": "weight"}, (206, 193)),
    "primary-school": ({"weight": "weight"}, (235, 231)),
    "ontario-mpps": ({"weight": "weight", "neighbours": "out"}, (105, 104)),
    "uk-mps": ({"weight": "weight", "neighbours": "out"}, (571, 561)),
    "email-eu-core": ({"neighbours": "out"}, (949, 940)),
}
LAYERED = {"school-friends": ({"layer": "layer"}, (282, 282))}
TARGETS = Targets()
GROUPS = [
    (
        networks,
        (
            TARGETS.add(f"{name}: cells short of a prototype's value", "at most", 0),
            TARGETS.add(f"{name}: cells behind another solver's value or bound", "at most", 0),
            TARGETS.add(f"{name}: sum of the gaps over that of the top scores", "under", 2.5, "%", 1),
        ),
    )
    for name, networks in (("Weights or directions", WEIGHTED), ("Layers", LAYERED))
]


def measure(folder: Path, networks: dict, targets: tuple[Target, ...], seconds: float, seed: int) -> None:
    rivals = installed(*RIVALS)
    heading("Network", "ρ", "Out of", "Prototype", "`exact`: value, bound", *rivals)
    gaps = tops = short = behind = 0
    for name, (keywords, values) in networks.items():
        edges, seeds = (folder / f"{name}.{kind}.csv" for kind in ("edges", "seeds"))
        instance = shcopt.read_instance(edges, precolouring=seeds, **keywords)
        for rho, value in zip(RHOS, values, strict=True):
            ours = exact(instance, rho, seconds, seed=seed)
            others = [rival(solver, instance, rho, seconds, seed) for solver in rivals]
            require_consistent(ours, *others)
            gaps, tops = gaps + gap(ours), tops + ours.top
            short, behind = short + (ours.happy < value), behind + beaten(ours, others)
            row(name, rho, ours.top, value, *(f"{one.happy}, {one.bound}" for one in (ours, *others)))
    print()
    short_target, behind_target, gap_target = targets
    short_target.measure(short)
    gap_target.measure(100 * gaps / tops)
    if len(rivals) == len(RIVALS):
        behind_target.measure(behind)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    for networks, targets in GROUPS:
        if options.folder and all((options.folder / f"{name}.edges.csv").exists() for name in networks):
            measure(options.folder, networks, targets, options.seconds, options.seed)
        else:
            lacking(f"a folder with {', '.join(networks)}")


if __name__ == "__main__":
    TARGETS.run(main)
