"""One run of a program, from its start to what the record says of it."""

import signal
from pathlib import Path

from shcopt.problem.errors import InputError, RunError
from shcopt.problem.task import Task
from shcopt.programs.colourings import Colourings, OutFile
from shcopt.programs.execution import SILENCE_S, Execution
from shcopt.programs.formats import Adapter
from shcopt.programs.output import as_text

# The most that is read of one line, or of the end of a whole output. A vertex's share has room for names.
SPARE_BYTES, BYTES_A_VERTEX = 1 << 20, 64
OUT_POLL_S = 0.01
STDERR_IN_REASON = 300  # characters


def run(
    task: Task,
    command: list[str],
    folder: Path,
    *,
    stdin: Path | None,
    out: Path | None,
    read: Adapter | None,
    knows_limit: bool,
) -> None:
    longest, colourings = SPARE_BYTES + BYTES_A_VERTEX * task.instance.n, Colourings(task, read)
    file = None if out is None else OutFile(out, task, colourings, longest)
    execution, failure = Execution(task, command, folder, stdin, longest=longest, knows_limit=knows_limit), None
    try:
        with execution:
            _collect(execution, colourings, file)
    except (InputError, RunError) as error:
        failure = str(error)
    tree, stderr = execution.tree, as_text(execution.stderr.tail()).strip()
    task.details |= {
        "stderr": stderr,
        "exit_code": tree.exit_code,
        "colourings": colourings.count,
        "program_cpu_s": round(tree.cpu_s, 6) or None,  # Windows doesn't tell
        "program_memory_mb": tree.peak_bytes / 1e6 or None,
    }
    if task.best is None:
        task.details["no_colouring"] = "every colouring broke the sizes" if colourings.count else colourings.why_none()
    elif colourings.passed_over:
        task.details["passed_over"] = colourings.passed_over
    if failure := failure or _failure(task, execution, colourings):
        task.details.pop("no_colouring", None)
        task.details |= {} if task.happy is None else {"best_before_failure": task.happy}
        end = " ".join(stderr.split())[-STDERR_IN_REASON:]
        raise RunError(f"{failure}. Its standard error ends: {end}" if end else failure)


def _collect(execution: Execution, colourings: Colourings, file: OutFile | None) -> None:
    for seconds, lines in execution.arrivals(SILENCE_S if file is None else OUT_POLL_S):
        if colourings.takes == "line":
            for line in lines:
                colourings.take(line, seconds)
        if file is not None:
            file.poll()
    # A program that was stopped, or crashed, may have been in the middle of writing.
    complete = execution.tree.exit_code == 0 and not execution.was_signalled
    if colourings.takes == "line" or file is None:
        rest = execution.splitter.rest() if colourings.takes == "line" else execution.stdout.tail()
        if rest.strip():
            colourings.take(rest, execution.last_output_s, complete=complete)
    if file is not None:
        file.read(execution.ended_s, complete=complete)


def _failure(task: Task, execution: Execution, colourings: Colourings) -> str | None:
    """How the program ended doesn't matter once it has been told to stop, or has reached its target."""
    if execution.was_stopped or task.stop_reason not in (None, "time_limit"):
        return None
    if code := execution.tree.exit_code:
        how = f"ended with exit code {code}" if code > 0 else f"crashed ({signal.strsignal(-code)})"
        return f"the program {how}" + ("" if task.happy is None else f", after a colouring that scores {task.happy}")
    # Within bounds on sizes, a heuristic may well find nothing.
    return colourings.why_none() if not colourings.count and task.sizes is None else None
