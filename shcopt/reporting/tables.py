"""A table as plain data, and its CSV and HTML forms. All text is taken literally; `latex.py` has the LaTeX form."""

import csv
import html
import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from shcopt.io.tables.cells import as_text

MOST_COLUMNS = 14  # beside the key columns, in one table of a web page
MOST_ROWS, MOST_CELLS = 300, 40_000  # a report leaves a larger table to its CSV file, but for its first rows
FIRST_ROWS = 30


@dataclass(frozen=True, slots=True)
class Cell:
    text: str = ""
    bold: bool = False
    mark: str = ""  # a footnote sign after the text
    after: str = ""  # text after the sign
    columns: int = 1  # how many columns it spans, in a header
    rows: int = 1  # how many rows it stands for; the cells below it repeat its text with rows=0
    latex: str | None = None  # our own markup to print in place of `text`; never a user's words

    def __str__(self) -> str:
        return self.text + self.mark + self.after


Row = Sequence[Cell | str]


@dataclass(frozen=True)
class Table:
    """`header` is one or more rows; in the first of several, a spanning cell groups the columns under it."""

    name: str  # for file names, and for the LaTeX label if there is no other
    caption: str
    header: Sequence[Row]
    rows: Sequence[Row]
    notes: Sequence[str] = ()
    breaks: frozenset[int] = field(default_factory=frozenset)  # the rows that have a rule above them
    keys: int = 1  # the leading columns that say what a row is about, repeated if the table is split
    label: str | None = None
    # Other ways to show it on a page, each as one or more parts. The first whose parts all fit is used, or the last.
    layouts: Sequence[Sequence["Table"]] = ()
    title: str = ""  # of such a part
    key: Mapping[str, str] = field(default_factory=dict)  # what short headings stand for

    def titled(self, label: str | None, caption: str | None) -> "Table":
        """With the user's label and caption. Ours says how the figures were got, so it becomes a note."""
        layouts = [[part.titled(label, caption) for part in parts] for parts in self.layouts]
        table = replace(self, label=label or self.label, layouts=layouts)
        return table if caption is None else replace(table, caption=caption, notes=[self.caption, *self.notes])

    @property
    def width(self) -> int:
        return sum(cell.columns for cell in cells(self.header[0]))

    @property
    def flush_left(self) -> set[int]:
        """The first column, and the other key columns that hold words."""
        return {0, *(i for i in range(1, self.keys) if any(c.isalpha() for row in self.rows for c in str(row[i])))}

    def column_widths(self, measure: Callable[[Cell], float], gap: float) -> list[float]:
        """Wide enough for every cell, with `gap` between columns. A spanning cell widens the first of its columns."""
        widths: list[float] = [0] * self.width
        everything = [item for row in (*self.header, *self.rows) for item in placed(row)]
        for start, cell in sorted(everything, key=lambda item: item[1].columns):
            room = sum(widths[start : start + cell.columns]) + gap * (cell.columns - 1)
            widths[start] += max(0, measure(cell) - room)
        return widths

    def parts(self, fits: Callable[["Table"], bool]) -> Sequence["Table"]:
        layouts = self.layouts or [[self]]
        return next((parts for parts in layouts[:-1] if all(map(fits, parts))), layouts[-1])

    def panels(self, fits: Callable[["Table"], bool]) -> list["Table"]:
        """Its parts, each split between column groups into as few panels as will fit."""
        return [panel for part in self.parts(fits) for panel in part.split(fits)]

    def split(self, fits: Callable[["Table"], bool]) -> list["Table"]:
        if fits(self):
            return [self]
        ends = [start + cell.columns for start, cell in placed(self.header[0]) if start >= self.keys]
        panels, first, last = [], self.keys, self.keys
        for end in ends:
            if last > first and not fits(self._panel(first, end)):
                panels.append(self._panel(first, last))
                first = last
            last = end
        return [*panels, self._panel(first, last)]

    def _panel(self, first: int, end: int) -> "Table":
        header = [[c for start, c in placed(row) if start < self.keys or first <= start < end] for row in self.header]
        return replace(self, header=header, rows=[[*row[: self.keys], *row[first:end]] for row in self.rows])

    @property
    def too_long(self) -> bool:
        return len(self.rows) > MOST_ROWS or (len(self.rows) > FIRST_ROWS and len(self.rows) * self.width > MOST_CELLS)

    def first_rows(self) -> "Table":
        note = f"The first {FIRST_ROWS} of {len(self.rows):,} rows. The report's CSV file of this table has them all."
        return replace(self, rows=self.rows[:FIRST_ROWS], notes=[note, *self.notes])


def numbered(names: Iterable[str]) -> dict[str, str]:
    """A key for a table."""
    return {f"({number})": name for number, name in enumerate(names, 1)}


def notes_of(panels: Sequence[Table]) -> list[str]:
    """The notes for panels of one table that stand together, after the key to the short headings that they have."""
    used = {
        cell.text for panel in panels for row in (*panel.header, *(r[:1] for r in panel.rows)) for cell in cells(row)
    }
    key = "; ".join(f"{short} {name}" for short, name in panels[0].key.items() if short in used)
    return [f"{key}."] * bool(key) + list(panels[0].notes)


def cells(row: Row) -> list[Cell]:
    return [cell if isinstance(cell, Cell) else Cell(str(cell)) for cell in row]


def placed(row: Row) -> Iterator[tuple[int, Cell]]:
    """Each cell with the column in which it starts."""
    start = 0
    for cell in cells(row):
        yield start, cell
        start += cell.columns


def to_csv(table: Table) -> str:
    """One header line, each group's name joined to its columns' names."""
    levels = [[str(cell) for cell in cells(row) for _ in range(cell.columns)] for row in table.header]
    lines = [[" ".join(filter(None, names)) for names in zip(*levels, strict=True)]]
    lines += [list(map(str, row)) for row in table.rows]
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([[_csv_cell(text) for text in line] for line in lines])
    return out.getvalue()


def _csv_cell(text: str) -> str:
    return text if text.lstrip("+-").replace(".", "", 1).isdigit() else as_text(text)


def to_html(table: Table) -> str:
    left = table.flush_left - {0}  # the page's style has the first

    def line(row: Row, tag: str, rule: bool = False) -> str:
        parts = []
        for start, cell in placed(row):
            text = html.escape(cell.text) if cell.rows else ""
            text = f"<b>{text}</b>" if cell.bold else text
            mark = f"<sup>{html.escape(cell.mark)}</sup>" if cell.mark else ""
            span = f' colspan="{cell.columns}"' if cell.columns > 1 else ' class="left"' * (start in left)
            parts.append(f"<{tag}{span}>{text}{mark}{html.escape(cell.after)}</{tag}>")
        return ('<tr class="rule">' if rule else "<tr>") + "".join(parts) + "</tr>"

    head = "\n".join(line(row, "th") for row in table.header)
    body = "\n".join(line(row, "td", i in table.breaks) for i, row in enumerate(table.rows))
    notes = "".join(f'<p class="note">{html.escape(note)}</p>\n' for note in notes_of([table]))
    title = f"<br><i>{html.escape(table.title)}</i>" if table.title else ""
    caption = f"<caption>{html.escape(table.caption)}{title}</caption>"
    return f"<table>\n{caption}\n<thead>\n{head}\n</thead>\n<tbody>\n{body}\n</tbody>\n</table>\n{notes}"
