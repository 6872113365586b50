"""Where an edge table's data begin, and which two of its columns hold the vertices."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from shcopt.io.lines import is_whole
from shcopt.io.problem_options import Request
from shcopt.io.tables.headings import commented_header, is_role
from shcopt.io.tables.table import SPACE, TITLE_ROWS, Row, Table, TextTable, heading, is_number
from shcopt.problem.errors import InputError, unknown
from shcopt.problem.instance import numbered

NOUN = r"(?:node|vertex|id|name|label)*"
STEM = r"(?:node|vertex|id|name|actor|person|user|character|protein|gene|author|end|endpoint|column|col|nodeid)"
END_HEADINGS = [  # the first pair found wins
    (rf"{first}{NOUN}|{NOUN}{first}", rf"{second}{NOUN}|{NOUN}{second}")
    for first, second in (
        ("source", "target"),
        ("from", "to"),
        ("(?:source|src|origin)", "(?:destination|dest|dst|target|tgt|trg|sink)"),
        ("sender", "(?:receiver|recipient)"),
        ("start", "end"),
        ("tail", "head"),
        ("ego", "alter"),
        ("parent", "child"),
        (f"{STEM}[1a]", f"{STEM}[2b]"),
        ("v1", "v2"),
        ("u", "v"),
        ("i", "j"),
    )
]
WEIGHT_HEADINGS = ("weight", "weights", "w", "value", "count", "strength", "score", "cost", "distance")
INDEX_HEADINGS = ("", "id", "index", "no", "row", "edge", "edgeid", "unnamed0", "recordid", "rowid", "interactionid")
OTHER_HEADINGS = (*INDEX_HEADINGS, "type", "layer", "layerid", "date", *WEIGHT_HEADINGS)


@dataclass
class Layout:
    start: int  # how many rows lie above the data
    source: int
    target: int
    headings: Sequence[str] = ()
    ends_known: bool = False  # from their headings, or from the user
    chosen: bool = False  # by the user
    doubtful: bool = False  # the first row may yet be a header: only the rest of the file can tell
    commented: bool = False  # the headings are from a comment, and so from no row
    one_short: bool = False  # the header is, and it isn't clear which column lacks a heading
    taken: set[int] = field(default_factory=set)  # the columns that the user has named for weights or layers
    unused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # for the user, if this layout is taken


def find_layout(
    table: Table, rows: list[Row], header: bool | None, columns: Sequence[str | int] | None, request: Request
) -> Layout:
    """`rows` are the table's first rows."""
    if columns is not None and (isinstance(columns, str) or len(columns) != 2 or columns[0] == columns[1]):
        raise InputError(f"--columns takes two different columns, not {columns!r}")
    named = [str(column) for column in columns or () if not is_whole(str(column))]
    values = [name for name in (request.weight, request.layer) if name is not None]
    comment = (header is not False and commented_header(table, rows[0])) or (0, [])
    layout = None
    if named and not _absent(named, comment[1]) and _absent(named, rows[0][1]):
        layout = Layout(0, 0, 1, comment[1], commented=True)
    elif named:
        layout = _named_header(table, rows, named)
    elif header is not False:
        layout = _known_header(rows)
    if header is not False and not layout and (headed := _heads_values(rows, values)):
        layout = _named_header(table, rows, headed)
    if header and comment[1] and (named_ends(comment[1]) or table.comments[-1][1:2].strip()) and _is_data(rows):
        header = None  # it is the comment that is meant
    layout = layout or _by_shape(table, rows, header)
    if comment[1] and not layout.start:
        _heed_comment(table, layout, comment[1], values)
    elif not layout.commented:
        _mind_row_names(table, rows, layout, bool(named))
    above = rows[: max(0, layout.start - bool(layout.headings))]
    if above and (not layout.headings or any(len(_ends(cells, layout)) > 1 for _, cells in above)):
        layout.notes.append(f"line {above[0][0]}: taken as a title. If it is data, give --no-header")
    elif above:
        layout.unused.append(f"the title in line {above[0][0]}")
    if columns is not None:
        width = max(len(cells) for _, cells in rows)
        layout.source, layout.target = (_position(str(column), layout.headings, width) for column in columns)
        layout.ends_known = layout.chosen = True
    elif values:
        _leave_values(layout, rows[layout.start :], request)
    return layout


def _is_data(rows: list[Row]) -> bool:
    """Whether the first row has a number, or a cell that comes again."""
    return any(is_number(cell) or any(cell in cells for _, cells in rows[1:]) for cell in rows[0][1] if cell)


def _heed_comment(table: Table, layout: Layout, cells: list[str], values: list[str]) -> None:
    """Any few words may lie between spaces, so there they must be known ones."""
    ends, wanted = named_ends(cells), len(_absent(values, cells)) < len(values)
    known = all(heading(cell) in OTHER_HEADINGS or is_role(cell) for cell in cells)
    if ends or wanted or known or getattr(table, "delimiter", "") != SPACE:
        layout.headings, layout.commented = cells, True
    if ends:
        layout.source, layout.target, layout.ends_known = *ends, True


def _absent(names: list[str], cells: Sequence[str]) -> list[str]:
    return [name for name in names if name.lstrip("#").casefold() not in _folded(cells)]


def _folded(cells: Sequence[str]) -> list[str]:
    """A header may begin with #."""
    return [cell.lstrip("#").casefold() for cell in cells]


def _heads_values(rows: list[Row], names: list[str]) -> list[str]:
    """Those of the names that are words in the first row that is wide enough to hold an edge and a value."""
    first = next((cells for _, cells in rows[:TITLE_ROWS] if sum(map(bool, cells)) > 2), [])
    return [name for name in names if not is_whole(name) and not _absent([name], first)]


def _leave_values(layout: Layout, rows: list[Row], request: Request) -> None:
    """The ends are not in the columns of weights and layers."""
    width, headings = max((len(cells) for _, cells in rows), default=0), _folded(layout.headings)
    for name in filter(None, (request.weight, request.layer)):
        if is_whole(name) or name.casefold() in headings:
            layout.taken.add(int(name) - 1 if is_whole(name) else headings.index(name.casefold()))
        if is_whole(name) and name in headings and (position := headings.index(name) + 1) != int(name):
            layout.notes.append(f"{name} is taken as a position from 1. For the column headed {name}, give {position}")
    if request.layer == "layer" and not headings and may_be_layered(rows):
        layout.taken |= {0, 3}
        layout.notes.append("read as layer, vertex, vertex and weight. For another order, give --layer its position")
    left = [c for c in range(width) if c not in layout.taken]
    if len(left) > 1 and not layout.ends_known and layout.taken & {layout.source, layout.target}:
        layout.source, layout.target = left[:2]


def may_be_layered(rows: list[Row]) -> bool:
    """Whether these fit `layer node node weight`, with the middle columns as much like ends as the first two."""
    if not rows or any(len(cells) != 4 for _, cells in rows):
        return False
    layers, tails, heads, weights = zip(*(cells for _, cells in rows), strict=True)
    first, middle = (len({*a} & {*b}) / len({*a, *b}) for a, b in ((layers, tails), (tails, heads)))
    loops = sum(map(str.__eq__, layers, tails)) > sum(map(str.__eq__, tails, heads))
    return (middle >= first or loops) and 2 * sum(map(is_number, weights)) > len(rows)


def _position(column: str, headings: Sequence[str], width: int) -> int:
    if not is_whole(column):
        return _folded(headings).index(column.lstrip("#").casefold())
    if not 1 <= int(column) <= width:
        raise InputError(f"--columns: there is no column {column}; they are numbered from 1 to {width}")
    return int(column) - 1


def _named_header(table: Table, rows: list[Row], names: list[str]) -> Layout:
    ranks = [(len(_absent(names, cells)), len(cells) < 2) for _, cells in rows[:TITLE_ROWS]]
    cells = rows[i := ranks.index(min(ranks))][1]
    if absent := _absent(names, cells):
        _, offered = (i == 0 and commented_header(table, rows[0])) or rows[i]
        raise InputError(f"{table.place}: {unknown('column', absent[0], filter(None, offered))}")
    return Layout(i + 1, 0, 1, cells)


def named_ends(cells: Sequence[str], pairs: Sequence[tuple[str, str]] = END_HEADINGS) -> tuple[int, int] | None:
    """The columns that have a well-known pair of headings, such as Source and Target."""
    headings = [heading(cell)[:40] for cell in cells]
    found: list[tuple[int, int]] = []
    words = [(c, word) for c, word in enumerate(headings) if not word.isdigit()]
    for first, second in pairs:  # a pattern is slow to compile, and most are never needed
        firsts = [c for c, word in words if re.fullmatch(first, word)]
        found += [(a, b) for a in firsts for b, word in words if re.fullmatch(second, word)]
    # Source goes with Destination, and not with Target Label.
    nouns = [re.findall("node|vertex|id|name|label", word) for word in headings]
    alike = [ends for ends in found if nouns[ends[0]] == nouns[ends[1]] and not set(ends).isdisjoint(found[0])]
    return min(alike or found[:1], key=lambda ends: (ends != found[0], len(nouns[ends[0]])), default=None)


def _known_header(rows: list[Row]) -> Layout | None:
    for i, (_, cells) in enumerate(rows[:TITLE_ROWS]):
        at_top = all(sum(map(bool, earlier)) < 2 for _, earlier in rows[:i])
        if ends := named_ends(cells, END_HEADINGS if at_top else END_HEADINGS[:2]):
            layout = Layout(i + 1, *ends, cells, ends_known=True)
            # A flow network has vertices called source and sink, and gene1, gene2 may go on to gene3.
            names = {name for _, later in rows[i + 1 :] if later != cells for name in _ends(later, layout)}
            beyond_doubt = at_top and named_ends(cells, END_HEADINGS[:2]) and not names.issuperset(_ends(cells, layout))
            like_data = any(resembles(name, names) for name in _ends(cells, layout))
            if beyond_doubt or not (like_data or _holds_edges(rows, i + 1, layout)):
                return layout
    return None


def _ends(cells: list[str], layout: Layout) -> list[str]:
    return [cells[c] for c in (layout.source, layout.target) if c < len(cells) and cells[c]]


def resembles(name: str, others: Sequence[str] | set[str]) -> bool:
    """Whether a name is among the others or of one series with them, as n1 is with n7, and a with b."""

    def series(text: str) -> str:
        return "" if len(text) == 1 and text.isalpha() else re.sub(r"[0-9]+", "0", text)

    return series(name) in map(series, others)


def _by_shape(table: Table, rows: list[Row], header: bool | None) -> Layout:
    """With no heading that we know, a title is a row too narrow for an edge, or words above numbers."""
    filled = [[c for c, cell in enumerate(cells) if cell] for _, cells in rows]
    if all(len(columns) < 2 for columns in filled):
        raise InputError(
            f"{table.place}, line {rows[0][0]}: not a graph in any format that shcopt reads: no row has two vertices. "
            "If it is one, give --input-format or --delimiter"
        )
    used = sorted({c for columns in filled if len(columns) > 1 for c in columns})
    layout = Layout(0, used[0], used[1])
    numeric = [all(map(is_number, _ends(cells, layout))) for _, cells in rows]
    words_end = max((i + 1 for i, flag in enumerate(numeric) if not flag), default=0)
    first_wide = next(i for i, columns in enumerate(filled) if len(columns) > 1)
    tops = [i for i in (first_wide, first_wide + 1) if i < len(rows) and _words_above_numbers(rows[i:])]
    tops = [i for i in tops if not _holds_edges(rows, i, layout)]
    if header is not False:
        if _marked_header(rows, first_wide):
            layout.start, layout.headings = first_wide + 1, rows[first_wide][1]
        elif 0 < words_end < min(len(rows), TITLE_ROWS) and _words_then_numbers(rows, words_end, layout):
            layout.start = words_end
            layout.headings = rows[words_end - 1][1] if len(filled[words_end - 1]) > 1 else ()
        elif header or tops:
            top = tops[-1] if tops else first_wide
            layout.start, layout.headings = top + 1, rows[top][1]
        else:
            # A lone cell with delimiters after it and no space in it is more likely an isolated vertex.
            titles = [len(cells) == 1 or " " in "".join(cells) for _, cells in rows[:first_wide]]
            layout.start = first_wide if any(titles) and not all(numeric[:first_wide]) else 0
            layout.doubtful = not numeric[layout.start]
    return layout


def _words_then_numbers(rows: list[Row], count: int, layout: Layout) -> bool:
    """Whether the first rows, above edges between numbers, are a title or header rather than edges between names."""
    names = [name for _, cells in rows[:count] for name in _ends(cells, layout)]
    wide = sum(len(_ends(cells, layout)) > 1 for _, cells in rows[:count])
    if any(map(is_number, _ends(rows[count - 1][1], layout))) or len(set(names)) < len(names):
        return False
    return wide <= len(rows) - count and not _holds_edges(rows, count, layout)


def _holds_edges(rows: list[Row], count: int, layout: Layout) -> bool:
    """Whether any of the first rows is tied to those below, and so can't be a title."""
    below = {name for _, cells in rows[count:] for name in _ends(cells, layout)}
    pairs = [ends for _, cells in rows[:count] if len(ends := _ends(cells, layout)) > 1 and cells != layout.headings]
    return any(all(map(is_number, pair)) or any(end in below and not is_number(end) for end in pair) for pair in pairs)


def _words_above_numbers(rows: list[Row]) -> bool:
    """Whether the first row has a word at the head of a column of numbers, and no name that comes again."""
    first, rest = rows[0][1], [cells for _, cells in rows[1:]]
    if any(map(is_number, first)) or any(cell in cells for cells in rest for cell in first[:2] if cell):
        return False
    for c, cell in enumerate(first):
        below = [is_number(cells[c]) for cells in rest if c < len(cells) and cells[c]]
        if cell and cell.lower() not in ("na", "n/a", "nan", "null") and 4 * sum(below) > 3 * len(below):
            return True
    return False


def _one_short(rows: list[Row], top: int) -> bool:
    """Whether this row has one cell fewer than each below it, as when R writes the names of the rows."""
    width = len(rows[top][1]) + 1
    return len(rows) > top + 1 and all(len(cells) == width and cells[-1] for _, cells in rows[top + 1 :])


def _marked_header(rows: list[Row], top: int) -> bool:
    """Whether this row is a header as R and pandas write one: with no heading for the index, or with 0, 1, …."""
    first, below = rows[top][1], [cells for _, cells in rows[top + 1 :]]
    if not below:
        return False
    if len(first) > 2 and not first[0] and all(first[1:3]) and all(cells[0] for cells in below):
        return True
    names = {cell for cells in below for cell in cells[:3]}
    if tuple(first) == numbered(len(first), 0):
        return not any(is_number(cell) for cells in below for cell in cells[:2])
    strange = not any(is_number(cell) or resembles(cell, names) for cell in first)
    return strange and _one_short(rows, top) and len({cells[0] for cells in below}) == len(below) > 2


def _mind_row_names(table: Table, rows: list[Row], layout: Layout, named: bool) -> None:
    """A header one cell short belongs over the last columns if the first labels the rows; else evidence must tell."""
    if not layout.headings or not _one_short(rows, layout.start - 1):
        return
    labels = [cells[0] for _, cells in rows[layout.start :]]
    if len(set(labels)) < len(labels):
        return
    quoted = isinstance(table, TextTable) and table.line(rows[layout.start][0]).startswith('"')
    if all(map(is_whole, labels)) and (quoted or len(layout.headings) > 2 or (named and "1" in labels[:2])):
        layout.headings, layout.source, layout.target = ["", *layout.headings], layout.source + 1, layout.target + 1
        layout.notes.append("the header is one cell short, so column 1 is read as the names of the rows")
    else:
        layout.one_short, layout.ends_known = True, False
