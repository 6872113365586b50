"""The comparison table, in the layout of the paper's real-world table."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace

from shcopt.io.networks import Published, published_figures
from shcopt.methods import METHODS
from shcopt.methods import label as method_label
from shcopt.problem.credit import GRACE
from shcopt.problem.description import at_rho
from shcopt.problem.errors import warn
from shcopt.problem.record import NOT_MADE
from shcopt.problem.result import Result
from shcopt.reporting.cases import Cases, Graph
from shcopt.reporting.columns import Title
from shcopt.reporting.counting import BORROWED
from shcopt.reporting.entries import AT_LIMIT, Entry
from shcopt.reporting.formulations import formulation_tables
from shcopt.reporting.layouts import HEADINGS, Group, layouts, side_by_side
from shcopt.reporting.machines import machine_notes
from shcopt.reporting.runs import Runs
from shcopt.reporting.tables import Cell, Row, Table
from shcopt.reporting.wording import counted, fixed, seconds, tidy

HAPPY = Cell("Happy", latex=r"$H_\rho(\sigma)$")
N, K = Cell("n", latex="$n$"), Cell("k", latex="$k$")
KNOWN = Cell("Best known", latex=r"\shortstack[r]{Best\\known}")
PRIMAL = Cell("Primal gap", latex=r"\shortstack[r]{Primal\\gap}")
KNOWN_NOTE = "Best known: the best value in shcopt's library."
MOST_REASONS = 6


def comparison_table(results: Iterable[Result], published: bool = False) -> Table:
    with Runs.of(results) as runs:
        return comparison_of(runs, published)


def result_tables(
    results: Iterable[Result], format: str, published: bool, label: str | None, caption: str | None
) -> list[Table]:
    """What `compare` prints: the comparison, and the table of formulations where there is a use for it."""
    with Runs.of(results) as runs:
        comparison = comparison_of(runs, published).titled(label, caption)
        models = [column for column in runs.columns.values() if column.solver]
        # Scripts may rely on there being one LaTeX table for our formulations under a solver's default options.
        unusual = any(column.options or column.method not in METHODS for column in models)
        if not (runs.all.lp_bound.notna().any() or (unusual if format == "latex" else len(models) > 1)):
            return [comparison]
        return [comparison, *(table.titled(f"{comparison.label}-2", None) for table in formulation_tables(runs)[:1])]


def comparison_of(runs: Runs, published: bool, abridged: bool = False) -> Table:
    """A row for each instance and ρ, and a group of columns for each method. `published` adds the paper's figures.

    If it is `abridged`, a page shows only the first rows of a very long table.
    """
    cases = Cases(runs.assessed)
    paper = published_figures() if published and any(not variant.features for variant in runs.variants) else {}
    in_paper = {method for _, _, method in paper}
    last_of = {method: label for label, method in runs.methods.items() if method in in_paper}
    happy = HAPPY if all(case.rho is not None for case in cases) else Cell(HAPPY.text)
    happy = Cell("Score") if any(variant.scored for variant in runs.variants) else happy
    groups = []
    for label, method in runs.methods.items():
        entries = [Entry(case.runs.get(label, []), label in runs.provers) for case in cases]
        groups.append(_ours(runs.titles[label], entries, happy))
        if last_of.get(method) == label:
            figures = [paper.get((case.graph.network, float(case.rho or 0), method)) for case in cases]
            groups.append(_theirs(method, figures, "CPU" if label in runs.provers else "Time"))

    varied, known = any(cases.problems), runs.any_known
    heads: Row = ["Network", N, K, *["Out of"] * varied, "ρ", *[KNOWN] * known]
    rows: list[Row] = []
    for case in cases:
        sizes = case.graph.n, case.graph.k, *[tidy(case.graph.variant.most)] * varied
        about = (Cell(str(size), rows=case.title.rows) for size in sizes)
        rows.append([case.title, *about, case.rho_text, *[fixed(case.best_known, 0)] * known])
    times = ([own["Wall"] for own in group.cells if "Wall" in own] for group in groups)
    notes = [KNOWN_NOTE] * known + _paper_notes(cases, bool(last_of)) + _reasons(runs) + runs.refutations
    notes += _mixing(runs) + machine_notes(runs.all, times) + cases.notes
    caption, label = _caption(runs, cases), "tab:comparison-" + _digest(runs, published)
    frame = Table("comparison", caption, [heads], rows, notes, cases.breaks, len(heads), label)
    legend = _legend(groups, runs.reference)
    table = side_by_side(frame, groups, legend)
    shown = frame.first_rows() if abridged and table.too_long else frame
    return replace(table, layouts=layouts(shown, groups, legend, threaded=runs.all.threads.max() > 1))


def _ours(title: Title, entries: list[Entry], happy: Cell) -> Group:
    several = any(len(entry.runs) > 1 for entry in entries)
    names = sorted({name for entry in entries for name in entry.headings(several)}, key=HEADINGS.index)
    headings = [{HAPPY.text: happy, PRIMAL.text: PRIMAL}.get(name, Cell(name)) for name in names]
    rows = [entry.cells(several, names) for entry in entries]
    return Group(
        title, headings, [own | {happy.text: own["Happy"]} if "Happy" in own else own for own in rows], entries
    )


def _theirs(method: str, figures: list[Published | None], time: str) -> Group:
    cells = [
        {"Happy": Cell(str(one.happy)), time: Cell(f"{one.seconds:.2f}", mark="*" * one.at_limit)} if one else {}
        for one in figures
    ]
    return Group(Title(f"Paper's {method_label(method)}"), [HAPPY, Cell(time)], cells, [])


def _digest(runs: Runs, published: bool) -> str:
    """From what was run and not from what came out. Articles refer to a table by it, so it must never change."""
    texts = {}
    for label, column in runs.columns.items():
        for sized in (False, True):
            pairs = [*column.settings, *column.options, *[("sizes", "bounded")] * sized]
            settings = tuple(sorted((name, value.lower()) for name, value in pairs))
            texts[label, sized] = f"Column(method={column.method!r}, solver={column.solver!r}, settings={settings!r})"
    fields = (runs.all[name].tolist() for name in ("instance", "instance_hash", "rho_exact", "rho", "label", "seed"))
    made = sorted(
        f"({name!r}, {content!r}, {rho if exact else None}, {texts[label, variant.sizes is not None]}, {seed})"
        for name, content, exact, rho, label, seed, variant in zip(*fields, runs.all.variant, strict=True)
    )
    return hashlib.sha256(repr((made, published)).encode()).hexdigest()[:6]


def _caption(runs: Runs, cases: Cases) -> str:
    counts = {variant.counted for variant in runs.variants}
    scores = f"Happy {counts.pop()}" if len(counts) == 1 and not any(one.scored for one in runs.variants) else "Scores"
    parts = [f"{scores}, with wall and CPU time in seconds."]
    if len(cases.problems) == 1 and cases.problems.isdisjoint(("", scores.lower())):
        parts.append(f"Problem: {min(cases.problems)}.")
    frame = runs.all
    for exact, kind in ((True, "Exact methods"), (False, "Heuristics")):
        if len(own := frame[frame.label.isin(runs.provers) == exact]):
            limits = [f"{limit:g} s" for limit in sorted(own.time_limit.dropna().unique())]
            limits += [counted([n], "iteration") for n in sorted(own.iterations.dropna().unique())]
            parts.append(f"{kind}: {counted(own.threads, 'thread')}, limit {' or '.join(limits) or 'none'}.")
    if frame.time_limit.notna().any():
        parts.append(f"Values are those at the limit, with a grace of {GRACE}.")
    parts.append(f"Run on {counted(frame.cores, 'core')} of {' and '.join(sorted(frame.cpu_model.unique()))}.")
    return " ".join(parts)


def _legend(groups: list[Group], reference: str) -> list[str]:
    entries = [entry for group in groups for entry in group.entries]
    made, used = [run for e in entries for run in e.made], {cell.text for group in groups for cell in group.headings}
    published, seeds = not all(group.entries for group in groups), max(len(entry.runs) for entry in entries)
    always, least = (" in every run", "least ") if seeds > 1 else ("", "")
    lines = {
        "* Stopped at the time limit.": published or any(run.stop_reason in AT_LIMIT for run in made),
        f"† Not proved optimal by this method{always}; its {least}upper bound is in brackets.": any(
            entry.unproved for entry in entries
        ),
        f"Primal gap: how far the value is below {reference}.": PRIMAL.text in used,
        "Gap: the method's upper bound less its value.": "Gap" in used and "Solved" not in used,
        "Gap: a run's own upper bound, or for a heuristic the least one proved here, less its value. "
        "Solved: runs with no gap, out of the runs made.": "Solved" in used,
        "A heuristic's value is bold where it is a proved optimum.": not all(entry.proves for entry in entries),
        "Heuristics stopped on reaching an optimum proved here.": any(run.stop_reason == BORROWED for run in made),
        "none: no colouring was found.": any(e.made and not any(run.coloured for run in e.made) for e in entries),
        "(a of b): only a of the b runs made had such a value.": seeds > 1
        and any(0 < len(some) < len(entry.made) for entry in entries for some in (entry.values, entry.gaps)),
        "Late: runs that improved after the limit and its grace, which isn't credited.": "Late" in used,
        "Failed and skipped runs enter no mean.": not used.isdisjoint(("Failed", "Skipped")),
        f"Best, mean and standard deviation over up to {seeds} seeds; gaps and times are means.": seeds > 1,
    }
    return [line for line, needed in lines.items() if needed]


def _reasons(runs: Runs) -> list[str]:
    """Why some runs count for less than their records say, or not at all."""
    frame, name = runs.all, {label: title.name for label, title in runs.titles.items()}
    lost, late = frame[frame.status.isin(NOT_MADE)], frame[frame.late]
    reasons = list(dict.fromkeys(f"{name[run.label]} {run.status}: {run.stop_reason}" for run in lost.itertuples()))
    more = len(reasons) + len(late) - MOST_REASONS
    for row in late.head(MOST_REASONS).itertuples():
        run = runs.result(row.key)
        answer = [f"{run.happy} happy" if run.score == run.happy else f"score {run.score}"] * (
            run.happy is not None
        ) + [f"bound {run.bound}"] * (run.bound is not None)
        place = Graph.of(run, run.instance_meta, row.variant).name + at_rho(run.rho)
        reasons.append(f"{name[row.label]} late on {place}: {', '.join(answer)} after {seconds(run.wall_s)} s.")
    return reasons[:MOST_REASONS] + [f"The records give {more} more such reasons."] * (more > 0)


def _paper_notes(cases: Cases, published: bool) -> list[str]:
    note = (
        "Paper's columns: as published by Shekarriz, Nazari and Thiruvady, from another machine "
        "(CPLEX on 32 threads; CE+LS on one, for up to 60 s)."
    )
    if any(case.graph.network == "dolphins" and float(case.rho or 0) in (0.7, 0.9) for case in cases):
        note += " Its Dolphins values at ρ = 0.7 and 0.9 can't be reached with our precolouring."
    return [note] * published


def _mixing(runs: Runs) -> list[str]:
    if not runs.mixed:
        return []
    warn(note := "This table mixes machines or software versions, so its times may not be comparable.")
    return [note]
