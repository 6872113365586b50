"""List the methods and their parameters."""

import argparse
import json
import textwrap

from shcopt.cli.options import PARAMETERS
from shcopt.methods import METHODS
from shcopt.problem.variants import VARIANTS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", choices=("table", "json"), type=str.lower, default="table", help="default: table")


def run(args: argparse.Namespace) -> int:
    listing = [
        {
            "name": method.name,
            "kind": "exact" if method.exact else "heuristic",
            "summary": method.summary,
            "takes": [str(variant.feature.name).lower() for variant in VARIANTS if variant.feature in method.takes],
            "parameters": method.settings({}),
        }
        for method in METHODS.values()
    ]
    if args.format == "json":
        print(json.dumps(listing, indent=2))
        return 0
    for method, entry in zip(METHODS.values(), listing, strict=True):
        print(f"{method.name:<16}{entry['kind']:<11}{method.summary}")
        if method.parameters:
            flags = (p.flag if p == PARAMETERS[p.name] else f"{p.flag} ({p.default})" for p in method.parameters)
            print(" " * 29 + " ".join(flags))
    print("\nWhich methods take")
    for variant in VARIANTS:
        names = " ".join(method.name for method in METHODS.values() if variant.feature in method.takes)
        print(f"  {variant.noun:<23}" + ("\n" + " " * 25).join(textwrap.wrap(names, 75, break_on_hyphens=False)))
    print("\nParameters")
    for parameter in PARAMETERS.values():
        default = "" if isinstance(parameter.default, bool) else f" (default: {parameter.default})"
        print(f"  {parameter.flag:<17}{parameter.summary}{default}")
    return 0
