"""The comparison table, in the layout of the paper's real-world table."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from shcopt.io.networks import Published, published_figures
from shcopt.methods import METHODS, label
from shcopt.problem.credit import GRACE, credited
from shcopt.problem.description import Description, at_rho
from shcopt.problem.errors import warn
from shcopt.problem.result import Result
from shcopt.problem.variants.sizes import BY_COLOUR, in_brief, span
from shcopt.reporting.counting import BORROWED, NOT_MADE, proves, shared_bound
from shcopt.reporting.entries import AT_LIMIT, HEADINGS, Entry
from shcopt.reporting.tables import Cell, Table
from shcopt.reporting.wording import counted, seconds
from shcopt.solvers import SOLVERS

HAPPY = Cell("Happy", latex=r"$H_\rho(\sigma)$")
MOST_REASONS = 6
MOST_SIZES = 20


class Column(NamedTuple):
    """Runs share a column only if they differ in nothing but instance, ρ, seed and target."""

    method: str
    solver: str | None
    settings: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, result: Result, sizes: bool = True) -> "Column":
        """`sizes` keeps runs under bounds on class sizes apart from the rest, where no row does that."""
        limits = {"limit": result.time_limit, "iterations": result.iterations, "threads": result.threads}
        settings = {name: _plain(value) for name, value in (limits | result.parameters).items()}
        if settings.get("ties") == "any":  # as when nobody chose
            del settings["ties"]
        if sizes and _sizes(result):
            settings["sizes"] = "bounded"
        return cls(result.method, result.solver, tuple(sorted(settings.items())))

    @property
    def exact(self) -> bool:
        return self.method in METHODS and METHODS[self.method].exact

    def title(self, others: Iterable["Column"]) -> str:
        """The method and solver, with each setting that isn't the default or that tells it from a sibling."""
        siblings = [dict(other.settings) for other in others if other[:2] == self[:2]]
        defaults = (
            {p.name: _plain(p.default) for p in METHODS[self.method].parameters} if self.method in METHODS else {}
        )
        shown = [
            f"{name}={value}"
            for name, value in self.settings
            if defaults.get(name, value) != value or any(sibling.get(name) != value for sibling in siblings)
        ]
        within = ", ".join(([SOLVERS[self.solver]] if self.solver else []) + shown)
        return label(self.method) + (f" ({within})" if within else "")


def comparison_table(results: Iterable[Result], published: bool = False) -> Table:
    """A row for each instance and ρ, and a group of columns for each method. `published` adds the paper's figures."""
    grid: dict[tuple[str, str], dict[Fraction | None, dict[Column, dict[int, Result]]]]
    grid = defaultdict(lambda: defaultdict(lambda: defaultdict(dict)))
    for r in results:  # of two runs that differ only in target, the later stands
        rho = None if r.rho is None else Fraction(r.rho_exact or str(r.rho))
        grid[r.instance, r.instance_hash][rho][Column.of(r, sizes=False)][r.seed] = r
    lines = [line for by_rho in grid.values() for line in by_rho.values()]
    shown = [r for line in lines for runs in line.values() for r in runs.values()]
    order = {name: i for i, name in enumerate(METHODS)}
    used = dict.fromkeys(column for line in lines for column in line)
    columns = sorted(used, key=lambda column: order.get(column.method, len(order)))
    provers = {column for line in lines for column, runs in line.items() if any(map(proves, runs.values()))}
    sizes = _size_names(shown)
    seeds = {column: max(len(line.get(column, ())) for line in lines) for column in columns}
    entries_by_row = {
        (key, rho): _entries(line, columns, provers) for key, by_rho in grid.items() for rho, line in by_rho.items()
    }
    entries = list(entries_by_row.values())
    headings = {column: _headings([line[column] for line in entries], seeds[column] > 1) for column in columns}
    paper = published_figures() if published and any(map(_as_in_paper, shown)) else {}
    in_paper = {method for _, _, method in paper}

    problems = {Description.of(r).title for r in shown}  # the caption names the only one, or else each row its own
    varied, mixed = any(problems), len(problems) > 1
    happy = HAPPY if all(r.rho is not None for r in shown) else HAPPY.text
    heads: list[Cell | str] = ["Network", Cell("n", latex="$n$"), Cell("k", latex="$k$"), *["Out of"] * varied, "ρ"]
    keys = len(heads)
    top: list[Cell | str] = [""] * keys
    last_of = {column.method: column for column in columns if column.method in in_paper}
    for column in columns:
        own = [happy if name == "Happy" else name for name in headings[column]]
        top.append(Cell(column.title(columns), columns=len(own)))
        heads += own
        if last_of.get(column.method) == column:
            top.append(Cell(f"Paper's {label(column.method)}", columns=2))
            heads += [HAPPY, "CPU" if column.exact else "Time"]

    rows: list[list[Cell | str]] = []
    breaks = set()
    for key, by_rho in grid.items():
        breaks.add(len(rows))
        for i, rho in enumerate(sorted(by_rho, key=lambda rho: rho or 0)):
            first = next(r for column in columns for r in by_rho[rho].get(column, {}).values())
            span = 0 if i else len(by_rho)
            about = (_title(first, mixed, sizes.get(first.instance_hash)), first.n, first.k, *[first.top] * varied)
            row: list[Cell | str] = [*(Cell(str(text), rows=span) for text in about), _rho(rho)]
            for column, entry in entries_by_row[key, rho].items():
                cells = entry.cells(seeds[column] > 1)
                row += (cells.get(name, "–") for name in headings[column])
                if last_of.get(column.method) == column:
                    row += _theirs(paper.get((_paper_network(first), first.rho or 0, column.method)))
            rows.append(row)
    legend = _legend([entry for line in entries for entry in line.values()], headings, bool(last_of))
    if (most := max(seeds.values(), default=1)) > 1:
        legend.append(f"Best, mean and standard deviation over up to {most} seeds; gaps and times are means.")
    notes = [" ".join(legend)] * bool(legend) + _notes(shown, bool(last_of))
    notes += _counting_notes(shown) + _size_notes(shown, sizes)
    header, rules = [top, heads], frozenset(breaks - {0})
    caption = _caption(shown, provers)
    return Table("comparison", caption, header, rows, notes, rules, keys=keys, label=_label(shown, published))


def _entries(line: dict[Column, dict[int, Result]], columns: list[Column], provers: set[Column]) -> dict[Column, Entry]:
    bound = shared_bound(credited(r) for runs in line.values() for r in runs.values())
    return {column: Entry(list(line.get(column, {}).values()), column in provers, bound) for column in columns}


def _headings(entries: list[Entry], several: bool) -> list[str]:
    return sorted({name for entry in entries for name in entry.headings(several)}, key=HEADINGS.index)


def _label(results: list[Result], published: bool) -> str:
    """From what was run and not from what came out, so that a reference survives a rerun."""
    runs = sorted(repr((r.instance, r.instance_hash, r.rho, Column.of(r), r.seed)) for r in results)
    return "tab:comparison-" + hashlib.sha256(repr((runs, published)).encode()).hexdigest()[:6]


def instance_title(result: Result) -> str:
    """The instance's name, with its variant of the problem and its bounds on class sizes if it has any."""
    return _title(result, True, _sizes(result))


def _title(result: Result, with_variant: bool, sizes: str | None) -> str:
    return ", ".join(filter(None, (_name(result), with_variant * Description.of(result).title, sizes)))


def _name(result: Result) -> str:
    """A bundled network goes by its full name."""
    meta = result.instance_meta
    return str(meta.get("title", result.instance)) if "network" in meta else result.instance


def _as_in_paper(result: Result) -> bool:
    return not Description.of(result).features


def _paper_network(result: Result) -> str:
    """The name under which the paper's figures are for this instance, if they are for its problem."""
    return str(result.instance_meta.get("network", "")) if _as_in_paper(result) else ""


def _counting_notes(results: list[Result]) -> list[str]:
    """What each row counts, where that differs."""
    kinds = {Description.of(r).words for r in results}
    said = [f"{words.many} {words.where}" for words in sorted(kinds, key=lambda words: words.place)]
    return [f"Counted: {'; '.join(said)}."] if len(kinds) > 1 else []


def _sizes(result: Result) -> str | None:
    sizes = Description.of(result).sizes
    return None if sizes is None else in_brief(sizes, result.n)


def _size_names(results: list[Result]) -> dict[str, str]:
    """Instance hash → its sizes in brief. Those that differ by colour are numbered, and a note spells them out."""
    names = {r.instance_hash: brief for r in results if (brief := _sizes(r))}
    uneven = [key for key, name in names.items() if name == BY_COLOUR]
    return names | {key: f"sizes S{number}" for number, key in enumerate(uneven, 1)}


def _size_notes(results: list[Result], names: dict[str, str]) -> list[str]:
    notes = ["Sizes: the vertices that each colour class may have."] if names else []
    for key, r in {r.instance_hash: r for r in results if r.instance_hash in names}.items():
        if _sizes(r) == BY_COLOUR:
            sizes = sorted((Description.of(r).sizes or {}).items())
            spans = [f"{colour}: {span(least, most, r.n)}" for colour, (least, most) in sizes]
            more = f"; and {len(spans) - MOST_SIZES} more in the records" if len(spans) > MOST_SIZES else ""
            notes.append(f"{names[key].split()[-1]}, by colour. {'; '.join(spans[:MOST_SIZES])}{more}.")
    return notes


def _plain(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


def _rho(rho: Fraction | None) -> str:
    if rho is None:
        return "–"
    if (100 * rho).denominator == 1:
        return f"{float(rho):.2f}"
    return str(float(rho)) if Fraction(str(float(rho))) == rho else str(rho)


def _theirs(figure: Published | None) -> list[Cell | str]:
    if figure is None:
        return ["–", "–"]
    return [str(figure.happy), Cell(f"{figure.seconds:.2f}", mark="*" if figure.at_limit else "")]


def _caption(results: list[Result], provers: set[Column]) -> str:
    counts, problems = {Description.of(r).counted for r in results}, {Description.of(r).title for r in results}
    scores = f"Happy {counts.pop()}" if len(counts) == 1 else "Scores"
    parts = [f"{scores}, with wall and CPU time in seconds."]
    if len(problems) == 1 and problems.isdisjoint(("", scores.lower())):
        parts.append(f"Problem: {problems.pop()}.")
    for exact, kind in ((True, "Exact methods"), (False, "Heuristics")):
        if runs := [r for r in results if (Column.of(r, sizes=False) in provers) == exact]:
            limits = [f"{limit:g} s" for limit in sorted({r.time_limit for r in runs if r.time_limit})]
            limits += [counted([n], "iteration") for n in sorted({r.iterations for r in runs if r.iterations})]
            parts.append(
                f"{kind}: {counted((r.threads for r in runs), 'thread')}, limit {' or '.join(limits) or 'none'}."
            )
    if any(r.time_limit for r in results):
        parts.append(f"Values are those at the limit, with a grace of {GRACE}.")
    if results:
        machines = " and ".join(sorted({r.cpu_model for r in results}))
        parts.append(f"Run on {counted((r.cores for r in results), 'core')} of {machines}.")
    return " ".join(parts)


def _legend(entries: list[Entry], headings: dict[Column, list[str]], published: bool) -> list[str]:
    made, used = [r for entry in entries for r in entry.made], {name for own in headings.values() for name in own}
    unproved = any(entry.unproved for entry in entries)
    always, least = (" in every run", "least ") if "Best" in used else ("", "")
    lines = {
        "* Stopped at the time limit.": published or any(r.stop_reason in AT_LIMIT for r in made),
        f"† Not proved optimal by this method{always}; its {least}upper bound is in brackets.": unproved,
        "Gap: the method's upper bound less its value.": "Gap" in used and "Solved" not in used,
        "Gap: a run's own upper bound, or for a heuristic the least one proved here, less its value. "
        "Solved: runs with no gap, out of the runs made.": "Solved" in used,
        "A heuristic's value is bold where it is a proved optimum.": not all(column.exact for column in headings),
        "Heuristics stopped on reaching an optimum proved here.": any(r.stop_reason == BORROWED for r in made),
        "none: no colouring was found.": any(
            entry.made and all(r.happy is None for r in entry.stored) for entry in entries
        ),
        "(a of b): only a of the b runs made had such a value.": "Best" in used
        and any(0 < len(some) < len(entry.made) for entry in entries for some in (entry.values, entry.gaps)),
        "Late: runs that improved after the limit and its grace, which isn't credited.": "Late" in used,
        "Failed and skipped runs enter no mean.": not used.isdisjoint(("Failed", "Skipped")),
    }
    return [line for line, needed in lines.items() if needed]


def _reason(run: Result) -> str | None:
    """Why a run counts for less than its record says, or not at all."""
    if run.late:
        answer = ", ".join(
            [f"{run.happy} happy"] * (run.happy is not None) + [f"bound {run.bound}"] * (run.bound is not None)
        )
        return f"{label(run.method)} late on {_name(run)}{at_rho(run.rho)}: {answer} after {seconds(run.wall_s)} s."
    return f"{label(run.method)} {run.status}: {run.stop_reason}" if credited(run).status in NOT_MADE else None


def _notes(results: list[Result], published: bool) -> list[str]:
    notes = []
    if published:
        notes.append(
            "Paper's columns: as published by Shekarriz, Nazari and Thiruvady, from another machine "
            "(CPLEX on 32 threads; CE+LS on one, for up to 60 s)."
        )
        if any(_paper_network(r) == "dolphins" and r.rho in (0.7, 0.9) for r in results):
            notes[-1] += " Its Dolphins values at ρ = 0.7 and 0.9 can't be reached with our precolouring."
    reasons = list(dict.fromkeys(filter(None, map(_reason, sorted(results, key=lambda r: r.late)))))
    notes += reasons[:MOST_REASONS]
    if len(reasons) > MOST_REASONS:
        notes.append(f"The records give {len(reasons) - MOST_REASONS} more such reasons.")
    versions = {item for r in results for item in r.versions.items()}  # a run names only the solvers that it used
    if len(versions) > len(dict(versions)) or len({(r.cpu_model, r.cores) for r in results}) > 1:
        notes.append("This table mixes machines or software versions, so its times may not be comparable.")
        warn(notes[-1])
    return notes
