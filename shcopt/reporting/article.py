"""The report as one LaTeX article, which includes the file of every table and figure."""

import re

from shcopt.reporting.contents import MAKING, Contents
from shcopt.reporting.latex import escape

PREAMBLE = r"""% A report by shcopt. Compile it with pdflatex, twice, in this folder.
\documentclass[a4paper]{article}
\usepackage{booktabs,multirow,graphicx}
\setlength{\textwidth}{7.1in}\setlength{\oddsidemargin}{-0.42in}
\setlength{\textheight}{9.9in}\setlength{\topmargin}{-0.7in}
\setlength{\parindent}{0pt}\setlength{\lineskip}{16pt}\raggedbottom
% Nothing floats here, so that any number of tables and figures keep their order.
\makeatletter
\renewenvironment{table}[1][]{\par\begin{minipage}{\linewidth}\def\@captype{table}}{\end{minipage}\par}
\renewenvironment{figure}[1][]{\begin{minipage}[t]{3.42in}\small\def\@captype{figure}\vspace{0pt}}%
  {\end{minipage}\allowbreak\hfill\ignorespacesafterend}
\makeatother
\begin{document}"""


def article(contents: Contents) -> str:
    lines = [PREAMBLE, f"\\section*{{{escape(contents.title)}}}"]
    lines += [f"\\textbf{{Warning.}} {escape(caution)}\\par\\medskip" for caution in contents.cautions]
    if contents.findings:
        items = (f"\\item{{}} {escape(finding.text)}" for finding in contents.findings)
        lines += [r"\begin{enumerate}\raggedright", *items, r"\end{enumerate}"]
    for title, section in contents.sections:
        lines.append(f"\\section{{{escape(title)}}}")
        lines += [f"\\input{{{part.name}}}%" for part in section.parts]
        lines.append(f"\\par Every run has a row in \\texttt{{{section.records}}}.\\par")
    if contents.facts:
        lines += [f"\\section*{{{MAKING}}}", r"\begin{description}\raggedright"]
        for name, values in contents.facts.items():
            lines.append(f"\\item[{name}]\\hfill\\par " + "\\par\n".join(map(_typed, values)))
        lines.append(r"\end{description}")
    return "\n".join([*lines, "\\end{document}\n"])


def _typed(text: str) -> str:
    return f"{{\\ttfamily\\small {escape(text)}}}"


def included(text: str) -> set[str]:
    """The files of the tables, figures and records of an article that `article` wrote; none for any other text."""
    if text.partition("\n")[0] != PREAMBLE.partition("\n")[0]:
        return set()
    parts = re.findall(r"^\\input\{([a-z0-9-]+)\}%$", text, re.MULTILINE)
    records = re.findall(r"^\\par Every run has a row in \\texttt\{([a-z0-9-]+\.csv)\}", text, re.MULTILINE)
    return {f"{name}.{kind}" for name in parts for kind in ("tex", "csv", "pdf", "png")}.union(records)
