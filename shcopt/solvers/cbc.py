"""CBC, as a child process. It gives its bound and node count only in its log, so they are read from there."""

import os
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from shcopt.problem.errors import RunError
from shcopt.solvers import cbc_path
from shcopt.solvers.catalogue import Option
from shcopt.solvers.cbc_options import MOST_THREADS, arguments, listed
from shcopt.solvers.request import CLOSED, OPTIMALITY, Answer, Request

NUMBER = r"(-?\d[\d.e+-]*)"
PROGRESS = re.compile(rf"Cbc0010I .* {NUMBER} best solution, best possible {NUMBER}")
ROOT = re.compile(rf"(?:Cbc0013I At root node, .* to|Cbc0010I After 0 nodes, .* best possible) {NUMBER}")
LOWER_BOUND = re.compile(rf"Lower bound:\s+{NUMBER}")
GAP_LEFT = re.compile(rf"Cbc0011I Exiting as integer gap of {NUMBER}")
LEFT_EARLY = re.compile(r"Cbc\d+I (Exiting|Partial search)|within gap tolerance")
SEARCHED = ("Cbc0001I", "Cbc0005I", "Result - ")  # how the log says that the search is over
REPEAT_S = 0.1


def versions() -> dict[str, str]:
    program = str(cbc_path())
    return {"cbc": _version(program, os.stat(program).st_mtime_ns)}


@cache
def _version(program: str, edited: int) -> str:
    found = re.search(r"(?:Version:|CBC v) *(\S+)", _reply([]))
    return found[1] if found else "unknown"


def options() -> list[Option]:
    return listed(_reply)


def _reply(commands: list[str]) -> str:
    program, typed = str(cbc_path()), "\n".join([*commands, "quit", ""])
    with _starting(program):
        return subprocess.run([program], input=typed, capture_output=True, text=True, errors="replace").stdout


@contextmanager
def _starting(program: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:  # as with PuLP's Intel build on an ARM Mac that lacks Rosetta
        raise RunError(f"{program} can't run here ({error.strerror}). Put a cbc for this machine on PATH") from None


def solve(request: Request) -> Answer:
    solution = request.path.with_name("solution.txt")
    threads = min(request.task.budget.threads, MOST_THREADS)
    command = [str(cbc_path()), "-import", request.path.name, "-timeMode", "elapsed", "-sec", f"{request.seconds:.3f}"]
    command += ["-ratioGap", "0", "-allowableGap", "0", "-increment", "1e-5", "-cutoff", "1e50"]
    # CBC's own tolerances for rows and whole variables are tighter than the other solvers', and it is tuned to them.
    command += ["-integerTolerance", "1e-7", "-primalTolerance", "1e-7", "-dualTolerance", str(OPTIMALITY)]
    command += ["-randomSeed", str(request.seed), "-randomCbcSeed", str(request.seed)]
    if threads > 1:
        command += ["-threads", str(threads)]
    command += arguments(request.options)
    if request.start is not None:
        lines = (f"{i} {name} {value:g}\n" for i, (name, value) in enumerate(request.start.items()))
        request.path.with_name("start.txt").write_text("".join(lines))
        command += ["-mipstart", "start.txt"]
    log, began, seconds = [], request.task.elapsed(), request.seconds
    for line in _log([*command, "-solve", "-solution", solution.name], request):
        log.append(line)
        if request.logging:
            print(line, end="", file=sys.stderr, flush=True)
        if progress := PROGRESS.match(line):
            request.on_log(float(progress[1]), float(progress[2]))
    if not solution.exists():
        if request.task.done():
            return Answer("stopped")
        raise RunError(f"CBC ended with no answer: {' '.join(''.join(log[-3:]).split())}")
    # CBC takes its preprocessing off its limit twice, so by its own clock the time may be up after half of it.
    out_of_time = 2 * (request.task.elapsed() - began) >= seconds
    return _answer(solution, "".join(log), request.task.done(), out_of_time)


def _log(command: list[str], request: Request) -> Iterator[str]:
    """Run CBC to its end. Its output goes through a terminal where there are any, since into a pipe it comes late."""
    reader, writer = os.openpty() if hasattr(os, "openpty") else os.pipe()
    with open(reader, errors="replace") as output:
        try:
            with _starting(command[0]):
                cbc = subprocess.Popen(
                    command, cwd=request.path.parent, stdin=subprocess.DEVNULL, stdout=writer, stderr=writer
                )
        finally:
            os.close(writer)

        searched = threading.Event()

        def interrupt() -> None:
            # On SIGINT CBC ends its search and still writes its incumbent, but it forgets one that comes too early.
            while not searched.is_set():
                cbc.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
                searched.wait(REPEAT_S)

        def stop() -> None:
            if request.task.stop_reason != "time_limit":  # CBC keeps its own time limit
                threading.Thread(target=interrupt, daemon=True).start()

        request.task.on_stop(stop)
        try:
            with cbc, suppress(OSError):  # a terminal reports its end as an error
                for line in output:
                    if line.startswith(SEARCHED):
                        searched.set()
                    yield line
        finally:
            searched.set()


def _answer(solution: Path, log: str, stopped: bool, out_of_time: bool) -> Answer:
    heading, *rows = solution.read_text().splitlines()
    counted = re.search(r"Enumerated nodes:\s+(\d+)", log)
    nodes = int(counted[1]) if counted else 0
    # "Infeasible" may mean unbounded, or out of time in preprocessing. "Unbounded" speaks only of the relaxation.
    if "nfeasible" in heading or heading.startswith("Unbounded"):
        cut_short = stopped or (out_of_time and "Pre-processing says infeasible" in log)
        return Answer("stopped" if cut_short else "infeasible_or_unbounded", nodes=nodes)
    if not heading.startswith(("Optimal", "Stopped")):
        raise RunError(f"CBC ended with the status {heading!r}")
    objective = float(heading.split()[-1])
    # With no incumbent CBC still lists values: those of the relaxation.
    values = None
    if "no integer solution" not in heading and objective < 1e49:
        values = {fields[-3]: float(fields[-2]) for fields in map(str.split, rows) if fields}
    if heading.startswith("Optimal"):
        bound = _bound_if_called_optimal(log, objective)
        closed = bound is not None and objective - bound <= CLOSED
    else:
        printed, closed = LOWER_BOUND.search(log), False
        bound = float(printed[1]) if printed else None
        # Some builds print the incumbent as the bound when stopped at the root, where they proved no such thing.
        if bound is not None and values is not None and bound > objective - 0.999:
            bound = None
    logged = ROOT.search(log)
    root = bound if not nodes else float(logged[1]) if logged else None
    return Answer("optimal" if closed else "stopped", values, bound, nodes, root)


def _bound_if_called_optimal(log: str, objective: float) -> float | None:
    """The incumbent, but only if the tree was emptied.

    When CBC restarts on a smaller model and leaves that search early, it still reports a plain optimum, with no bound.
    """
    if gaps := GAP_LEFT.findall(log):
        return objective - max(0, *map(float, gaps)) * (1 + 1e-7)  # a gap is printed with 8 digits
    if printed := LOWER_BOUND.search(log):
        return float(printed[1])
    return None if LEFT_EARLY.search(log) else objective
