"""Run the benchmarks one after another, and print each target with its figure and verdict.

It exits with 1 if a target is missed, or if a script crashes or fails a check. A target whose data or solver is absent
is shown as not measured.
"""

import argparse
import os
import subprocess
import sys
import time
from collections import Counter
from contextlib import nullcontext
from pathlib import Path

from common import FAILED, MET, MISSED, MISSED_STATUS, NOT_MEASURED, ROOT, Outcome, show_outcomes

HERE = ROOT / "benchmarks"
ENRON = "networks/email-Enron.txt.gz"
SCRIPTS = {  # with their arguments, as paths in the data folder
    "against_solvers": (),
    "exact_networks": (),
    "exact_real": ("networks",),
    "relaxation": (ENRON,),
    "exact_families": (),
    "exact_random": (),
    "exact_large": (),
    "sizes": (),
    "variants": ("weighted",),
    "happy_edges": ("networks",),
    "groups": (),
    "again": ("networks",),
    "certificates": (),
    "accuracy": ("labelled",),
    "anneal_networks": (),
    "anneal_large": ("proteins/human.txt.gz", ENRON),
    "anneal_random": (),
    "extensions": (),
    "formulations": (),
    "check": (),
    "large": (),
    "first_use": (),
    "calls": (),
    "kernels": (),
    "loading": (),
    "studies": (),
    "reports": (),
    "library": (),
    "track": (),
}


def run(name: str, data: Path | None, logs: Path | None) -> list[Outcome]:
    """Run a script on this checkout's package, and pass on its output as it comes."""
    paths = [data / path for path in SCRIPTS[name] if data and (data / path).exists()]
    search_path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": search_path, "PYTHONIOENCODING": "utf-8"}
    command, outcomes = [sys.executable, "-u", HERE / f"{name}.py", *paths], []
    with (
        open(logs / f"{name}.md", "w", buffering=1, encoding="utf-8") if logs else nullcontext() as log,
        subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
        ) as process,
    ):
        for text in process.stdout:
            print(text, end="", flush=True)
            if log:
                log.write(text)
            if outcome := Outcome.parse(text):
                outcomes.append(outcome)
    expected = MISSED_STATUS if any(outcome.verdict == MISSED for outcome in outcomes) else 0
    if process.returncode != expected or not outcomes:
        status = f"exit status {process.returncode}"
        outcomes.append(Outcome(f"{name}.py", "It runs to its end, and its checks hold", "", status, FAILED))
    return outcomes


def update_readme(outcomes: list[Outcome]) -> None:
    """Replace the rows of the targets that were measured, leaving out any script that failed."""
    failed = {outcome.script for outcome in outcomes if outcome.verdict == FAILED}
    new = {one[:2]: one for one in outcomes if one.verdict != NOT_MEASURED and one.script not in failed}
    readme, lines = HERE / "README.md", []
    for text in readme.read_text(encoding="utf-8").splitlines():
        old = Outcome.parse(text)
        lines.append(str(new.pop(old[:2], text)) if old else text)
    readme.write_text("\n".join([*lines, ""]), encoding="utf-8")
    for outcome in new.values():
        print(f"README.md has no row for: {outcome}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"by default all: {', '.join(SCRIPTS)}")
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="has networks/, proteins/, weighted/ and labelled/")
    parser.add_argument("--logs", type=Path, metavar="FOLDER", help="keep each script's whole output here, as NAME.md")
    parser.add_argument("--update-readme", action="store_true", help="write the figures into benchmarks/README.md")
    options = parser.parse_intermixed_args()
    names = list(dict.fromkeys(Path(name).stem for name in options.names or SCRIPTS))
    if unknown := [name for name in names if name not in SCRIPTS]:
        parser.error(f"no benchmark is called {unknown[0]}; choose from {', '.join(SCRIPTS)}")
    if options.data and not options.data.is_dir():
        parser.error(f"{options.data} is not a folder")
    if options.logs:
        try:
            options.logs.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            parser.error(f"can't make the folder {options.logs}: {error.strerror}")

    outcomes = []
    for number, name in enumerate(names, 1):
        print(f"## {name}.py ({number} of {len(names)})\n", flush=True)
        began = time.perf_counter()
        outcomes += (own := run(name, options.data, options.logs))
        print(f"\n{name}.py took {time.perf_counter() - began:.0f} s.\n")
        if options.update_readme:
            update_readme(own)
    print("## Summary")
    show_outcomes(outcomes)
    counts = Counter(outcome.verdict for outcome in outcomes)
    print("\n" + ", ".join(f"{counts[one]} {one.strip('*')}" for one in (MET, MISSED, NOT_MEASURED, FAILED)) + ".")
    sys.exit(1 if counts[MISSED] or counts[FAILED] else 0)


if __name__ == "__main__":
    main()
