"""Make tables and figures from the runs stored in DIR, without solving anything. They are written to DIR/report.

Several stores are joined, and none is changed. Their report is written to joined-report, in the current folder.
"""

import argparse
import sys
from pathlib import Path

from shcopt.cli import options
from shcopt.cli.terminal import print_table
from shcopt.problem.errors import InputError, warn

JOINED_REPORT = "joined-report"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", metavar="DIR", help="the --out folder of compare, solve or study")
    parser.add_argument("--out", metavar="DIR", help="write the report here instead")
    parser.add_argument("--paper", action="store_true", help="show the paper's published figures beside ours")
    parser.add_argument(
        "--all", action="store_true", help="with --format json or csv: also the runs of a method's older versions"
    )
    options.add_format(parser)
    options.add_titles(parser)


def run(args: argparse.Namespace) -> int:
    from shcopt.reporting.formats import write_csv, write_json
    from shcopt.storage.history import outdated
    from shcopt.storage.joining import doubts, joined
    from shcopt.storage.store import Store

    label, caption = options.given_titles(args).values()
    if args.all and args.format not in ("json", "csv"):
        raise InputError("--all needs --format json or csv: a table never mixes the versions of a method")
    first, *others = map(Path, args.folders)
    with joined([first, *others]) if others else Store(first) as store:
        if args.format in ("json", "csv"):
            older = set() if args.all else outdated(store)
            (write_json if args.format == "json" else write_csv)(store.results(without=older), sys.stdout)
            if any(store.statuses(list(older))):
                print("Runs of a method's older versions are left out. Add --all to list them", file=sys.stderr)
            for doubt in doubts(store):
                warn(doubt)
            return 0
        from shcopt.reporting.report import write_report

        folder = Path(args.out or (JOINED_REPORT if others else first / "report"))
        for number, table in enumerate(write_report(store, folder, args.paper), 1):
            titles = (label, caption) if number == 1 else (label and f"{label}-{number}", None)
            print_table(table.titled(*titles), args.format)
            print()
    print(f"Tables and figures: {folder / 'index.html'}", file=sys.stderr)
    return 0
