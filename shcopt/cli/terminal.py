"""What the user sees: tables on standard output, and progress on standard error."""

import json
import sys
import textwrap
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from shcopt.reporting.progress import describe

if TYPE_CHECKING:
    from shcopt.problem.result import Result
    from shcopt.reporting.tables import Table
    from shcopt.runner.session import Progress

LOG_FIRST_S, LOG_EVERY_S = 3.0, 10.0  # progress lines where standard error isn't a terminal


def printable(text: str) -> str:
    """Users' text with no control characters, which a terminal would obey."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def print_table(table: "Table", format: str = "table") -> None:
    """As a terminal table, CSV or LaTeX."""
    from rich.console import Console

    from shcopt.reporting.latex import to_latex
    from shcopt.reporting.tables import notes_of, to_csv
    from shcopt.reporting.text import text_lines

    if format != "table":
        sys.stdout.write(to_csv(table) if format == "csv" else to_latex(table))
        return
    console = Console(highlight=False, soft_wrap=True)
    room = console.width if console.is_terminal else 200
    width = 72
    panels = table.panels(lambda part: text_lines(part, printable)[0].cell_len <= room)
    for panel in panels:
        lines = text_lines(panel, printable)
        width = max(width, lines[0].cell_len)
        for line in lines:
            line.rstrip()
            console.print(line)
    for paragraph in filter(None, (panels[0].caption, *notes_of(panels))):
        print(textwrap.fill(printable(paragraph), min(width, room)))


def print_rows(rows: list[list[str]]) -> None:
    """A terminal table with no caption, whose first row has the headings."""
    from shcopt.reporting.tables import Table

    print_table(Table("rows", "", rows[:1], rows[1:]))


def print_results(
    results: Sequence["Result"],
    format: str,
    published: bool = False,
    label: str | None = None,
    caption: str | None = None,
) -> None:
    from shcopt.reporting.formats import write_csv, write_json

    if format in ("json", "csv"):
        (write_json if format == "json" else write_csv)(results, sys.stdout)
    elif results:
        from shcopt.reporting.comparison import result_tables

        for number, table in enumerate(result_tables(results, format, published, label, caption)):
            print(end="\n" * bool(number))
            print_table(table, format)


def print_facts(facts: Mapping[str, Any], format: str = "table") -> None:
    """One object: as JSON, as lines of name and value, or as a table of one row."""
    shown = {name: ", ".join(map(str, value)) if isinstance(value, list) else value for name, value in facts.items()}
    if format == "json":
        print(json.dumps(facts, indent=2))
    elif format == "table":
        width = max(map(len, facts))
        for name, value in shown.items():
            print(printable(f"{name:<{width}}  {'–' if value in (None, '') else value}"))
    else:
        from shcopt.reporting.tables import Table

        row = ["" if value is None else str(value) for value in shown.values()]
        print_table(Table("facts", row[0], [list(shown)], [row]), format)


def _describe(progress: "Progress") -> list[str]:
    return list(map(printable, describe(progress)))


@contextmanager
def progress_display() -> Iterator[Callable[["Progress"], None]]:
    """A callback for `Session`: a live display on a terminal, and otherwise a line now and then."""
    if not sys.stderr.isatty():
        due = time.monotonic() + LOG_FIRST_S

        def log(progress: "Progress") -> None:
            nonlocal due
            if time.monotonic() >= due:
                due = time.monotonic() + LOG_EVERY_S
                print(f"[{progress.done}/{progress.total} runs] {'; '.join(_describe(progress)[:4])}", file=sys.stderr)

        yield log
        return

    from rich import progress as rich
    from rich.console import Console

    columns = rich.BarColumn(16), rich.MofNCompleteColumn(), rich.TextColumn("{task.description}", markup=False)
    with rich.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, refresh_per_second=4
    ) as display:
        bar = display.add_task("", total=None)

        def show(progress: "Progress") -> None:
            text = "\n".join(_describe(progress)[:8])
            display.update(bar, completed=progress.done, total=progress.total, description=text)

        yield show
