"""Solving the snapshots in turn."""

import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from shcopt.io.snapshots.snapshot import Series, Snapshot
from shcopt.methods import METHODS, Method
from shcopt.planning.single import plan_single, run_single
from shcopt.problem.errors import InputError, ShcoptWarning, warn
from shcopt.problem.features import Features
from shcopt.problem.problem import pose
from shcopt.problem.result import Result
from shcopt.problem.thresholds import Rho
from shcopt.reporting.snapshots import Step
from shcopt.runner.session import Progress, Session
from shcopt.tracking.history import Tracking
from shcopt.tracking.roster import Roster


@dataclass
class Course:
    """How each snapshot is solved. `how` has the keywords of `plan_single`."""

    rho: Rho | None
    method: Method
    parameters: Mapping[str, Any]
    how: Mapping[str, Any]
    steps: list[Step] = field(default_factory=list)
    count: int | None = None

    def counting(self, show: Callable[[Progress], None] | None) -> Callable[[Progress], None] | None:
        """A display of progress that counts snapshots."""
        return show and (lambda now: show(Progress(len(self.steps), self.count or len(self.steps) + 1, now.running)))

    def follow(self, series: Series, options: Mapping[str, Any], session: Session) -> Tracking:
        """After Ctrl-C the result has the snapshots that were finished, and is marked as `interrupted`."""
        if Features.START | Features.MOVES not in self.method.takes:
            able = ", ".join(name for name, one in METHODS.items() if Features.MOVES in one.takes)
            raise InputError(f"{self.method.name} can't begin from the snapshot before. These can: {able}")
        with _each_warning_once():
            survey = series.survey()
            roster, self.count = Roster(survey, options), survey.count
            del survey
            interrupted = False
            try:
                self._solve_all(series, roster, session)
                roster.warn_of_unseen()
            except KeyboardInterrupt:
                interrupted = True
        self._warn_of_exceptions()
        return Tracking(self.steps, roster.colours, roster.labels, roster.move_cost, tuple(series.reading), interrupted)

    def _warn_of_exceptions(self) -> None:
        unsolved = [(step.time, step.result.stop_reason) for step in self.steps if step.result._colours is None]
        loosened = [(step.time, step.note) for step in self.steps if step.note]
        for what, cases in (("no colouring, so all kept their colours", unsolved), ("looser sizes", loosened)):
            if cases:
                time, why = cases[0]
                warn(f"{len(cases):,} of the {len(self.steps):,} snapshots had {what}. The first, at {time}: {why}")

    def _solve_all(self, series: Series, roster: Roster, session: Session) -> None:
        for snapshot in series:
            name = f"{series.name} at {snapshot.time}"
            try:
                step = self._solved(snapshot, roster, session) if snapshot.instance else None
            except InputError as error:
                if not any(step.result.n for step in self.steps):  # then it is the arguments that are wrong
                    raise
                step, snapshot.fault = None, str(error)
            if step is None:
                status: Any = "error" if snapshot.fault else "skipped"
                why = snapshot.fault or "it has no vertices"
                blank: Any = {"n": 0, "m": 0, "k": len(roster.colours), "rho": None, "method": self.method.name}
                step = Step(snapshot.time, Result(instance=name, status=status, stop_reason=why, **blank))
            self.steps.append(step)
            del snapshot  # before the next is built

    def _solved(self, snapshot: Snapshot, roster: Roster, session: Session) -> Step:
        instance, note = roster.instance(snapshot)
        result = run_single(session, plan_single(pose(instance, self.rho), self.method, self.parameters, **self.how))
        if result.stop_reason == "interrupted":
            raise KeyboardInterrupt
        if result._colours is not None:
            roster.remember(instance, result._colours)
            result = replace(result, moves=result.moves or 0, _vertex_names=roster.shared(instance.vertices))
        return Step(snapshot.time, result, instance.start, note)


@contextmanager
def _each_warning_once() -> Iterator[None]:
    """Of our warnings that differ only in their place, numbers and names, show the first: a thousand would hide it."""
    seen, show = set(), warnings.showwarning

    def once(message: Warning | str, category: type[Warning], *details: Any, **more: Any) -> None:
        kind = re.sub(r"^.*?: |'[^']*'|[0-9,.]+|s\b", "", str(message))
        if category is not ShcoptWarning or kind not in seen:
            seen.add(kind)
            show(message, category, *details, **more)

    warnings.showwarning = once
    try:
        yield
    finally:
        warnings.showwarning = show
