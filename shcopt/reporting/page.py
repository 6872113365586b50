"""The report as one HTML page that needs no other file, no script and no network."""

import base64
from dataclasses import replace
from html import escape
from pathlib import Path

from shcopt.reporting.contents import MAKING, Contents
from shcopt.reporting.figures import Plot
from shcopt.reporting.tables import MOST_COLUMNS, Table, to_html

CSS = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 78rem; margin: 0 auto;
       padding: 1rem 1.25rem 4rem; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc; }
a { color: #0060a0; }
li { max-width: 60rem; margin-bottom: .5rem; }
nav a { margin-right: 1rem; }
dl { display: grid; grid-template-columns: auto 1fr; gap: .2rem 1rem; }
dt { font-weight: 600; }
dd { grid-column: 2; margin: 0; font: 13px/1.65 ui-monospace, monospace; overflow-wrap: anywhere; }
pre { font-size: 13px; background: #f5f5f5; padding: .7rem; white-space: pre-wrap; overflow-wrap: anywhere; }
.warning { border-left: 4px solid #d55e00; background: #fdf3ec; padding: .5rem .8rem; }
.table { overflow-x: auto; margin: 2rem 0 .2rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 14px; min-width: min(48rem, 100%); }
caption { text-align: left; padding-bottom: .5rem; }
th, td { padding: .15rem .55rem; text-align: right; white-space: nowrap; }
th:first-child, td:first-child, .left { text-align: left; }
th[colspan] { text-align: center; border-bottom: 1px solid #bbb; }
thead, tbody { border-block: 1.5px solid #333; }
tr.rule { border-top: 1px solid #bbb; }
tbody tr:hover { background: #f3f6fa; }
.note, .files, figcaption { font-size: 13px; color: #444; margin: .3rem 0; max-width: 60rem; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(22rem, 100%), 1fr)); gap: 2rem;
           margin-top: 2rem; }
figure { margin: 0; }
img { width: 100%; }
"""


def page(contents: Contents, folder: Path) -> str:
    """`folder` holds the files of the sections' tables and figures, which the page takes in."""
    sections = contents.sections
    body = [f"<h1>{escape(contents.title)}</h1>"]
    body += [f'<p class="warning">{escape(caution)}</p>' for caution in contents.cautions]
    if contents.findings:
        items = (f'<li>{escape(text)} <a href="#{table}">See the table.</a></li>' for text, table in contents.findings)
        body += ["<h2>Main results</h2>", "<ol>", *items, "</ol>"]
    titles = [*(title for title, _ in sections), MAKING]
    links = (f'<a href="#s{i}">{escape(title)}</a>' for i, title in enumerate(titles))
    body.append(f"<nav>{' '.join(links)}</nav>")
    for i, (title, section) in enumerate(sections):
        body.append(f'<h2 id="s{i}">{escape(title)}</h2>')
        body += (_table(table, folder) for table in section.headline)
        body += ['<div class="figures">', *(_plot(plot, folder) for plot in section.plots), "</div>"]
        body += (_table(table, folder) for table in section.tables)
        body.append(f'<p class="files">Every run has a row in <code>{section.records}</code>, beside this page.</p>')
    body += [f'<h2 id="s{len(sections)}">{MAKING}</h2>', "<dl>"]
    for name, values in contents.facts.items():
        body += [f"<dt>{escape(name)}</dt>", *(f"<dd>{escape(value)}</dd>" for value in values)]
    body.append("</dl>")
    body += (f"<h3>{escape(title)}</h3><pre>\n{escape(text)}</pre>" for title, text in contents.study_files)
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    head += f"<title>shcopt report</title><style>{CSS}</style>"
    return "\n".join(
        ["<!DOCTYPE html>", '<html lang="en-GB">', f"<head>{head}</head>", "<body>", *body, "</body></html>\n"]
    )


def _table(table: Table, folder: Path) -> str:
    links = (
        f'<a download="{table.name}.{kind}" href="{_inline(folder / f"{table.name}.{kind}", "text/plain")}">{text}</a>'
        for kind, text in (("tex", "LaTeX"), ("csv", "CSV"))
    )
    first, *rest = table.panels(lambda part: part.width - part.keys <= MOST_COLUMNS)
    panels = [first, *(replace(panel, caption="Continued.", notes=()) for panel in rest)]
    shown = "".join(f'<div class="table">{to_html(panel)}</div>' for panel in panels)
    return f'<div id="{table.name}">{shown}</div><p class="files">{table.name}: {" · ".join(links)}</p>'


def _plot(plot: Plot, folder: Path) -> str:
    summary, source = plot.caption.partition(". ")[0], _inline(folder / f"{plot.name}.png", "image/png")
    image = f'<img alt="{escape(summary)}" src="{source}">'
    return f"<figure>{image}<figcaption>{escape(plot.caption)} <code>{plot.name}.pdf</code></figcaption></figure>"


def _inline(file: Path, kind: str) -> str:
    return f"data:{kind};base64,{base64.b64encode(file.read_bytes()).decode()}"
