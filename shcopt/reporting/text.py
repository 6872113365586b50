"""Tables as lines for a terminal. Rich's own tables can't span columns, so the lines are laid out here."""

from collections.abc import Callable

from rich.cells import cell_len
from rich.text import Text

from shcopt.reporting.tables import Cell, Row, Table, placed

GAP = 2


def text_lines(table: Table, printable: Callable[[str], str]) -> list[Text]:
    """The first line is a rule as wide as the table."""

    def shown(cell: Cell) -> str:
        return printable(str(cell).replace("\n", " "))

    widths = list(map(int, table.column_widths(lambda cell: cell_len(shown(cell)), GAP)))

    def line(row: Row) -> Text:
        parts = []
        for start, cell in placed(row):
            part = Text(shown(cell) if cell.rows else "", "bold green" if cell.bold else "")
            room = sum(widths[start : start + cell.columns]) + GAP * (cell.columns - 1)
            part.align("center" if cell.columns > 1 else "right" if start else "left", room)
            parts.append(part)
        return Text(" " * GAP).join(parts)

    rule = "─" * (sum(widths) + GAP * (table.width - 1))
    lines = [Text(rule, "dim"), *[Text(table.title, "italic")] * bool(table.title), *map(line, table.header)]
    for i, row in enumerate(table.rows):
        if i == 0 or i in table.breaks:
            lines.append(Text(rule, "dim"))
        lines.append(line(row))
    return [*lines, Text(rule, "dim")]
