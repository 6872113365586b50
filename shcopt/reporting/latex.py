"""Tables as LaTeX that needs only booktabs, multirow and graphicx, and compiles whatever the names in it."""

import re
import unicodedata

from shcopt.reporting.tables import Cell, Row, Table, cells, placed

MOST_COLUMNS = 15  # beside the key columns; more would be scaled down past reading
MOST_ROWS = 40  # a float can't break across pages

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
    "λ": r"\lambda",
}
ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)


def escape(text: str) -> str:
    """Text that prints as itself. A character that pdfLaTeX's base fonts lack is printed as its code point."""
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


def to_latex(table: Table) -> str:
    """One float, or several where the table is too wide or too long for a page."""
    label = "tab:" + re.sub(r"[^A-Za-z0-9]+", "-", table.name)
    caption = f"\\caption{{{escape(table.caption)}}}\\label{{{label}}}"
    floats = []
    for panel in table.panels(lambda part: part.width - part.keys <= MOST_COLUMNS):
        for first, end in _pages(panel):
            floats.append(_float(panel, range(first, end), caption))
            caption = f"\\caption{{Continues Table~\\ref{{{label}}}.}}"
    return "% Needs \\usepackage{booktabs,multirow,graphicx}\n" + "\n".join(floats)


def _pages(table: Table) -> list[tuple[int, int]]:
    pages, first = [], 0
    while len(table.rows) - first > MOST_ROWS:
        end = max((row for row in table.breaks if first < row <= first + MOST_ROWS), default=first + MOST_ROWS)
        pages.append((first, end))
        first = end
    return [*pages, (first, len(table.rows))]


def _float(table: Table, rows: range, caption: str) -> str:
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\small\setlength{\tabcolsep}{4pt}",
        caption,
        r"\smallskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        f"\\begin{{tabular}}{{l{'r' * (table.width - 1)}}}",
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
    lines += [r"\bottomrule", r"\end{tabular}}"]
    if table.notes:
        notes = "\\par\n".join(map(escape, table.notes))
        lines.append(f"\\par\\smallskip\\parbox{{\\linewidth}}{{\\footnotesize {notes}}}")
    return "\n".join([*filter(None, lines), r"\end{table}", ""])


def _row(row: Row, rows_left: int, top: bool = False) -> str:
    return " & ".join(_cell(cell, rows_left) if cell.rows or top else "" for cell in cells(row)) + r" \\"


def _cell(cell: Cell, rows_left: int) -> str:
    text = escape(cell.text) if cell.latex is None else cell.latex
    if cell.bold:
        text = f"\\textbf{{{text}}}"
    if cell.mark:
        mark = f"\\textsuperscript{{{escape(cell.mark)}}}"
        text += mark if cell.after else f"\\rlap{{{mark}}}"  # hung in the margin, so that digits line up
    text += escape(cell.after)
    if cell.rows > 1:
        text = f"\\multirow{{{min(cell.rows, rows_left)}}}{{*}}{{{text}}}"
    return f"\\multicolumn{{{cell.columns}}}{{c}}{{{text}}}" if cell.columns > 1 else text
