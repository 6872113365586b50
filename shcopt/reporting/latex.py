"""Tables as LaTeX that needs only booktabs, multirow and graphicx, and compiles whatever the names in it."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from shcopt.problem.errors import InputError
from shcopt.reporting.tables import Cell, Row, Table, cells, notes_of, placed


class Page(NamedTuple):
    width_pt: float
    lines: int  # of \small type, since a float can't break across pages
    characters: int  # in a line of a caption


NARROW = Page(345, 47, 75)  # the standard article's text, which is about the narrowest in use
WIDE = Page(513, 61, 110)  # the text of a report's own article, less a section's heading
LEAST_SCALE = 0.8  # of \small, which leaves 7 pt type
PADDING_PT, LEAST_PADDING_PT = 8, 5  # between columns: the least still has room for a footnote sign
MOST_PADDING_PT = 12  # LaTeX's own, for a page that has room
CHARACTER_PT = {**dict.fromkeys(" .,:()[]fijlrtI", 3.1), **dict.fromkeys("mwMW%≤=+±×", 8.0)}
SEE_NOTES = " See the notes to its first part."

SYMBOLS = {
    **{c: "\\" + c for c in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": r"\textasciigrave{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}"},
    **{"[": "{[}", "]": "{]}", "*": "{*}"},  # at the start of a row they would be taken as arguments of \\
    **{"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "…": r"\ldots{}", "\u00a0": "~"},
    **{"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}"},
    **{"ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}", "§": r"\S{}"},
}
MATHS = {
    **{"≤": r"\le", "≥": r"\ge", "×": r"\times", "±": r"\pm", "−": "-", "≈": r"\approx", "→": r"\to"},
    **{"†": r"\dagger", "‡": r"\ddagger", "·": r"\cdot", "∞": r"\infty", "‖": r"\|", "∥": r"\|", "Δ": r"\Delta"},
    **{c: "\\" + unicodedata.name(c).split()[-1].lower() for c in "αβγδεζηθικμνξπρστυφχψω"},
    **{"λ": r"\lambda", "²": "^2"},
}
ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)


def escape(text: str) -> str:
    """Text that prints as itself. A character that pdfLaTeX's base fonts lack is printed as its code point."""
    text = re.sub(r"(?<=\d) (?=s\b)", "\u00a0", text)  # no line ends between a time and its unit
    pieces = re.findall(r"ξ\u0303|.", unicodedata.normalize("NFC", text), re.DOTALL)
    return "".join(
        "-{}" if (p, q) == ("-", "-") else _character(p) for p, q in zip(pieces, [*pieces[1:], ""], strict=False)
    )


def _character(c: str) -> str:
    if c == "ξ\u0303":
        return r"$\tilde{\xi}$"
    if c in SYMBOLS:
        return SYMBOLS[c]
    if c in MATHS:
        return f"${{{MATHS[c]}}}$"
    if c.isascii():
        return c if c.isprintable() else " "
    base, *marks = list(unicodedata.normalize("NFD", c))
    if base.isascii() and len(marks) == 1 and marks[0] in ACCENTS:
        return f"\\{ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(c):04X}{{]}}"


def check_label(label: str) -> None:
    """LaTeX has no way to escape a label, so it may hold only what is safe there."""
    if not (isinstance(label, str) and re.fullmatch(r"[A-Za-z0-9:._/+-]+", label)):
        raise InputError(f"a label takes letters, digits and : . _ / + -, as in tab:solvers, not {label!r:.60}")


def to_latex(table: Table, page: Page = NARROW) -> str:
    """In the first of its layouts that can be read on a page, with the panels in as few floats as will each fit one."""
    label = table.label or "tab:" + re.sub(r"[^A-Za-z0-9]+", "-", table.name)
    parts = table.parts(lambda part: _width_pt(part, LEAST_PADDING_PT) <= page.width_pt / LEAST_SCALE)
    panels = [panel for part in parts for panel in _panels(part, page)]
    caption = f"\\caption{{{escape(panels[0].caption)}}}\\label{{{label}}}"
    stacks: list[list[tuple[Table, range]]] = []
    for panel in panels:
        for rows in _pages(panel, _room([panel], page)):
            stack = [*stacks[-1], (panel, rows)] if stacks else []
            if stack and sum(_lines(*piece) for piece in stack) <= _room([one for one, _ in stack], page):
                stacks[-1] = stack
            else:
                stacks.append([(panel, rows)])
    # Not a \caption, which would take a new number.
    continued = f"\\tablename~\\ref{{{label}}}, continued.{SEE_NOTES * bool(panels[0].notes)}\\par"
    floats = [_float(stacks[0], caption)]
    floats += (_float([(replace(panel, notes=()), rows) for panel, rows in stack], continued) for stack in stacks[1:])
    return "% Needs \\usepackage{booktabs,multirow,graphicx}\n" + "\n".join(floats)


def _panels(table: Table, page: Page) -> list[Table]:
    """As few as can be read on a page, and of those splits the most even."""

    def split(room: float) -> list[Table]:
        return table.split(lambda part: _width_pt(part, LEAST_PADDING_PT) <= room)

    room = page.width_pt / LEAST_SCALE
    panels = split(room)
    while len(panels) > 1 and room > page.width_pt / 2 and len(narrower := split(room := 0.9 * room)) == len(panels):
        panels = narrower
    return panels


def _width_pt(table: Table, padding: float) -> float:
    """An estimate, from the widths of Computer Modern at 9 pt."""

    def width(cell: Cell) -> float:
        if cell.latex and "shortstack" in cell.latex:
            return max(map(_text_pt, cell.text.split()))
        return _text_pt(cell.text) * (1.15 if cell.bold else 1) + _text_pt(cell.after + cell.mark[1:])

    return sum(table.column_widths(width, padding)) + padding * table.width


@cache
def _character_pt(c: str) -> float:
    if "U+" in _character(c):
        return sum(map(_character_pt, f"[U+{ord(c):04X}]"))
    return CHARACTER_PT.get(c, 6.6 if c.isupper() else 4.7)


def _text_pt(text: str) -> float:
    return sum(map(_character_pt, text))


def _room(panels: Sequence[Table], page: Page) -> float:
    """The lines that a page has left for these panels, beside their caption and notes."""
    words = sum(len(text) // page.characters + 1 for text in (panels[0].caption, *notes_of(panels)))
    return max(page.lines - words, page.lines / 2)


def _lines(table: Table, rows: range) -> float:
    """The height of these rows with their title, header and rules, in lines."""
    return bool(table.title) + len(table.header) + 2.5 + len(rows) + sum(row in table.breaks for row in rows[1:]) / 2


def _pages(table: Table, room: float) -> list[range]:
    pages, first = [], 0
    for row in range(len(table.rows)):
        if _lines(table, range(first, row + 1)) > room:
            end = max((rule for rule in range(first + 1, row + 1) if rule in table.breaks), default=row)
            pages.append(range(first, end))
            first = end
    return [*pages, range(first, len(table.rows))]


def _float(stack: Sequence[tuple[Table, range]], caption: str) -> str:
    lines = [r"\begin{table}[htbp]", r"\centering\small\setlength{\tabcolsep}{4pt}", caption, r"\smallskip"]
    lines.append("\n\\par\\medskip\n".join(_tabular(*piece) for piece in stack))
    if notes := notes_of([panel for panel, _ in stack]):
        text = "\\par\n".join(map(escape, notes))
        lines.append(f"\\par\\smallskip\\parbox{{\\linewidth}}{{\\footnotesize {text}}}")
    return "\n".join([*lines, r"\end{table}", ""])


def _tabular(table: Table, rows: range) -> str:
    least = LEAST_SCALE * _width_pt(table, PADDING_PT)  # a narrower line gets less padding, and not smaller type
    tighter = f"\\ifdim\\linewidth<{least:.0f}pt\\setlength{{\\tabcolsep}}{{{LEAST_PADDING_PT / 2}pt}}\\fi%"
    most = _width_pt(table, MOST_PADDING_PT)
    looser = f"\\ifdim\\linewidth>{most:.0f}pt\\setlength{{\\tabcolsep}}{{{MOST_PADDING_PT / 2:g}pt}}\\fi%"
    left = table.flush_left
    lines = [
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        tighter * (least > NARROW.width_pt),
        looser * (most < WIDE.width_pt),
        f"\\begin{{tabular}}{{{''.join('l' if i in left else 'r' for i in range(table.width))}}}",
        f"\\multicolumn{{{table.width}}}{{l}}{{\\emph{{{escape(table.title)}}}}} \\\\" * bool(table.title),
        r"\toprule",
    ]
    for row in table.header:
        lines.append(_row(row, 1))
        if row is not table.header[-1]:
            lines.append("".join(f"\\cmidrule(lr){{{s + 1}-{s + c.columns}}}" for s, c in placed(row) if c.text))
    for i in rows:
        if i == rows.start or i in table.breaks:
            lines.append(r"\midrule")
        lines.append(_row(table.rows[i], rows.stop - i, top=i == rows.start))
    return "\n".join([*filter(None, lines), r"\bottomrule", r"\end{tabular}}"])


def _row(row: Row, rows_left: int, top: bool = False) -> str:
    return " & ".join(_cell(cell, rows_left) if cell.rows or top else "" for cell in cells(row)) + r" \\"


def _cell(cell: Cell, rows_left: int) -> str:
    text = escape(cell.text) if cell.latex is None else cell.latex
    if cell.bold:
        text = f"\\textbf{{{text}}}"
    if cell.mark:
        mark = f"\\textsuperscript{{{escape(cell.mark)}}}"
        text += mark if cell.after or cell.mark[1:] else f"\\rlap{{{mark}}}"  # hung in the margin, so digits line up
    text += escape(cell.after)
    if cell.rows > 1:
        text = f"\\multirow{{{min(cell.rows, rows_left)}}}{{*}}{{{text}}}"
    return f"\\multicolumn{{{cell.columns}}}{{c}}{{{text}}}" if cell.columns > 1 else text
