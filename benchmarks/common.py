"""Targets, their verdicts, and the Markdown tables in which every script prints them."""

import math
import operator
import shlex
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
RELATIONS = {"at least": operator.ge, "at most": operator.le, "above": operator.gt, "under": operator.lt}
MET, MISSED, NOT_MEASURED, FAILED = "met", "**missed**", "not measured", "**failed**"
MISSED_STATUS = 3  # Python exits with 1 on a crash or a failed check, and argparse with 2


def line(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def row(*cells: object) -> None:
    print(line(*cells), flush=True)


def heading(*names: str) -> None:
    row(*names)
    row("---", *["---:"] * (len(names) - 1))


class Outcome(NamedTuple):
    """A row of a table of targets. Scripts, run_all.py and README.md all have this form."""

    script: str
    measure: str
    target: str
    figure: str
    verdict: str

    def __str__(self) -> str:
        return line(f"`{self.script}`", *self[1:])

    @classmethod
    def parse(cls, text: str) -> "Outcome | None":
        """None for a line that is no such row."""
        cells = [cell.strip() for cell in text.split("|")[1:-1]]
        if len(cells) == len(cls._fields) and cells[0].endswith(".py`"):
            return cls(cells[0].strip("`"), *cells[1:])
        return None


def show_outcomes(outcomes: Iterable[Outcome]) -> None:
    print()
    row(*map(str.capitalize, Outcome._fields))
    row("---", "---", "---:", "---:", "---")
    print(*outcomes, sep="\n", flush=True)


@dataclass
class Target:
    name: str
    relation: str
    limit: float
    unit: str
    digits: int  # decimal places of the figure
    figure: float | None = None

    def measure(self, figure: float) -> None:
        if self.figure is not None:
            raise RuntimeError(f"{self.name!r} was measured twice, which could hide a miss")
        self.figure = float(figure)

    def holds(self, figure: float) -> bool:
        return RELATIONS[self.relation](figure, self.limit)

    def outcome(self, script: str) -> Outcome:
        target = f"{self.relation} {self.limit:,g}{self.unit}"
        if self.figure is None:
            return Outcome(script, self.name, target, "", NOT_MEASURED)
        met, digits = self.holds(self.figure), self.digits
        while math.isfinite(self.figure) and self.holds(round(self.figure, digits)) != met:
            digits += 1  # so that 1.598 is not shown as 1.60 beside a missed target of 1.6
        return Outcome(script, self.name, target, f"{self.figure:z,.{digits}f}{self.unit}", MET if met else MISSED)


class Targets(list[Target]):
    """A script's targets. They are declared before it runs, so that one left without a figure is still shown."""

    def add(self, name: str, relation: str, limit: float, unit: str = "", digits: int = 0) -> Target:
        self.append(Target(name, relation, limit, unit, digits))
        return self[-1]

    def run(self, main: Callable[[], None]) -> None:
        """Run the script, print its targets, and exit non-zero on a miss. A check fails by `SystemExit(message)`."""
        try:
            main()
        except BaseException as error:
            if not (isinstance(error, SystemExit) and isinstance(error.code, int)):  # not --help or a usage error
                self._show()
            raise
        sys.exit(MISSED_STATUS if MISSED in self._show() else 0)

    def _show(self) -> list[str]:
        """Returns the verdicts."""
        outcomes = [target.outcome(Path(sys.argv[0]).name) for target in self]
        show_outcomes(outcomes)
        if any(argument.startswith("-") for argument in sys.argv[1:]):
            print(f"\nThe targets are set for the default options. This run had: {shlex.join(sys.argv[1:])}")
        return [outcome.verdict for outcome in outcomes]


def lacking(what: str) -> None:
    print(f"Not measured: it needs {what}.", flush=True)
