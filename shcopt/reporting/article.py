"""The report as one LaTeX article, which includes the file of every table and figure."""

import re
from collections.abc import Container
from itertools import groupby

from shcopt.reporting.contents import MAKING, Contents
from shcopt.reporting.figures import Plot
from shcopt.reporting.latex import escape

WIDE_ENDING = "-wide"  # of the name of a table's second LaTeX file, which is laid out for this article's page
LONGEST_WORD = 40  # letters, which is under half a line
TYPEWRITER = {"'": 13}  # where the font has the upright quote
PREAMBLE = r"""% A report by shcopt. Compile it with pdflatex, twice, in this folder.
\documentclass[a4paper]{article}
\usepackage{booktabs,multirow,graphicx}
\setlength{\textwidth}{7.1in}\setlength{\oddsidemargin}{-0.42in}
\setlength{\textheight}{10.2in}\setlength{\topmargin}{-0.9in}
\setlength{\parindent}{0pt}\raggedbottom
% Nothing floats here, so that any number of tables and figures keep their order.
\makeatletter
\let\captionsize\small
\long\def\@makecaption#1#2{\smallskip{\captionsize\leftskip0pt\rightskip0pt plus2em\parfillskip\fill#1: #2\par}%
  \smallskip}
\renewenvironment{table}[1][]{\par\begin{minipage}[t]{\linewidth}\def\@captype{table}\vspace{0pt}}%
  {\end{minipage}\par\vspace{14pt}}
\renewenvironment{figure}[1][]{\begin{minipage}[t]{3.42in}\def\@captype{figure}\vspace{0pt}}%
  {\end{minipage}\hspace{0.2in}\ignorespacesafterend}
\newenvironment{figures}{\par\let\captionsize\footnotesize\centering\setlength{\lineskip}{14pt}}{\par\vspace{14pt}}
\makeatother
\begin{document}"""


def article(contents: Contents, wide: Container[str]) -> str:
    """`wide` names the tables that have a second file."""
    lines = [PREAMBLE, f"\\section*{{{escape(contents.title)}}}"]
    lines += [f"\\textbf{{Warning.}} {escape(caution)}\\par\\medskip" for caution in contents.cautions]
    if contents.findings:
        items = (f"\\item{{}} {escape(finding.text)}" for finding in contents.findings)
        lines += [r"\begin{enumerate}\raggedright", *items, r"\end{enumerate}"]
    for title, section in contents.sections:
        lines.append(f"\\section{{{escape(title)}}}")
        for plots, parts in groupby(section.parts, lambda part: isinstance(part, Plot)):
            inputs = [f"\\input{{{part.name}{WIDE_ENDING * (part.name in wide)}}}%" for part in parts]
            lines += [r"\begin{figures}", *inputs, r"\end{figures}"] if plots else inputs
        lines.append(f"\\par Every run has a row in \\texttt{{{section.records}}}.\\par")
    if contents.facts:
        lines += [f"\\section*{{{MAKING}}}", r"\begin{description}\raggedright\setlength{\parskip}{0pt}"]
        for name, values in contents.facts.items():
            lines.append(f"\\item[{escape(name)}]\\hfill\\par\\nopagebreak " + "\\par\n".join(map(_typed, values)))
        lines.append(r"\end{description}")
    for title, text in contents.study_files:
        lines += [f"\\subsection*{{{escape(title)}}}", r"\begin{flushleft}\small"]
        lines += [f"\\mbox{{}}{_typed(line)}\\par" for line in text.expandtabs(4).splitlines()]
        lines.append(r"\end{flushleft}")
    return "\n".join([*lines, "\\end{document}\n"])


def _typed(text: str) -> str:
    """In typewriter type, with every space kept. A word that is too long for a line may break."""
    pieces = (re.findall(f".{{1,{LONGEST_WORD}}}", word) for word in text.split(" "))
    words = (r"\allowbreak{}".join(map(_letters, word)) or "{}" for word in pieces)
    return f"{{\\ttfamily\\small\\frenchspacing {' '.join(words)}}}"


def _letters(text: str) -> str:
    """The typewriter font has all of ASCII, where `escape` would take some signs from other fonts."""
    parts = re.split(r"([\\{}_^~<>|'])", text)
    return "".join(f"\\symbol{{{TYPEWRITER.get(p, ord(p))}}}" if i % 2 else escape(p) for i, p in enumerate(parts))


def included(text: str) -> set[str]:
    """The files of the tables, figures and records of an article that `article` wrote; none for any other text."""
    if text.partition("\n")[0] != PREAMBLE.partition("\n")[0]:
        return set()
    parts = re.findall(r"^\\input\{([a-z0-9-]+)\}%$", text, re.MULTILINE)
    records = re.findall(r"^\\par Every run has a row in \\texttt\{([a-z0-9-]+\.csv)\}", text, re.MULTILINE)
    parts += [name.removesuffix(WIDE_ENDING) for name in parts]
    return {f"{name}.{kind}" for name in parts for kind in ("tex", "csv", "pdf", "png")}.union(records)
