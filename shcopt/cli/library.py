"""List the benchmark library: fixed problems, each with a best known colouring and a proved bound.

Run on a cell with --network NETWORK --rho R, or compare your method with ours by `shcopt study library`.
"""

import argparse
import csv
import json
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shcopt.cli import options
from shcopt.cli.terminal import print_facts, print_table, printable
from shcopt.problem.errors import InputError

if TYPE_CHECKING:
    from shcopt.library.cells import Cell
    from shcopt.reporting.tables import Table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="cells, or networks for all their cells (default: every cell)")
    add("--out", metavar="DIR", help="write each cell's graph as DIMACS, and its best known colouring as CSV")
    options.add_format(parser)


def run(args: argparse.Namespace) -> int:
    from shcopt.library.cells import cells, named

    chosen = list(dict.fromkeys(cell for name in args.names for cell in named(name)) or cells().values())
    if not chosen:
        raise InputError("the library can't be read from inside a method")
    commands = [] if args.out is None else _write(chosen, Path(args.out).expanduser())
    entries = list(map(_entry, chosen))
    if args.format == "json":
        print(json.dumps(entries, indent=2))
    elif args.format == "csv":
        writer = csv.DictWriter(sys.stdout, list(entries[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(entries)
    elif args.format == "table" and commands:
        print(printable("\n".join(["Written. To read each cell back, and recount its colouring:", *commands])))
    elif args.format == "table" and len(entries) == 1:
        print_facts(entries[0])
    else:
        print_table(_table(chosen, narrow=args.format == "latex"), args.format)
    return 0


def _entry(cell: "Cell") -> dict[str, Any]:
    return {
        **{name: getattr(cell, name) for name in ("name", "network", "n", "m", "k")},
        "rho": None if cell.rho is None else float(cell.rho),
        "variant": cell.variant,
        **{name: cell.variants.get(name) for name in ("min_size", "max_size")},
        **{name: getattr(cell, name) for name in ("best_known", "bound", "status", "quick", "arguments")},
        "best_known_command": f"shcopt solve {cell.arguments} {cell.found_by}",
        "bound_command": f"shcopt solve {cell.arguments} {cell.proved_by}",
    }


def _table(cells: list["Cell"], narrow: bool) -> "Table":
    """A narrow one fits a page. It leaves out ρ and the variant, which the names give."""
    from shcopt.reporting.tables import Table

    header = ["Cell", "n", "m", "k", "ρ", "Variant", "Best known", "Bound", "Status", "Quick"]
    rows = [
        [
            *map(str, (cell.name, cell.n, cell.m, cell.k, cell.rho or "–", cell.variant, cell.best_known, cell.bound)),
            cell.status,
            "yes" * cell.quick,
        ]
        for cell in cells
    ]
    if narrow:
        header, *rows = ([*row[:4], *row[6:]] for row in (header, *rows))
    unsolved, quick = sum(not cell.solved for cell in cells), sum(cell.quick for cell in cells)
    caption = f"The benchmark library. Cells: {len(cells)}; open: {unsolved}; in the quick subset: {quick}."
    note = "For the commands that gave a cell's best known colouring and its bound, run shcopt library CELL."
    return Table("library", caption, [header], rows, [note])


def _write(cells: list["Cell"], folder: Path) -> list[str]:
    """It returns, for each cell, the command that reads its files."""
    from shcopt.io.colouring import save_colouring
    from shcopt.io.formats.dimacs import write_dimacs
    from shcopt.io.networks import generated_index, load_network
    from shcopt.library.cells import as_flags

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: can't be used as a folder: {error.strerror}") from None
    for network in dict.fromkeys(cell.network for cell in cells):
        write_dimacs(load_network(network), folder / f"{network}.txt")
    commands = []
    for cell in cells:
        files = folder / f"{cell.network}.txt", folder / f"{cell.name}.csv"
        save_colouring(cell.problem().instance, cell.colouring(), files[1], cell.rho)
        reading = as_flags(generated_index().get(cell.network, {}).get("reading", {}))
        commands.append(f"shcopt verify {shlex.join(map(str, files))} {cell.posing} {reading}".rstrip())
    return commands
