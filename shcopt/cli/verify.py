"""Recount anyone's colouring, or check a certificate of its bound.

Exits with 0 if the colouring keeps the precolouring and the sizes and every step of a certificate holds; else with 1.
"""

import argparse
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from shcopt.cli import options
from shcopt.cli.graph_options import add_graph_options
from shcopt.cli.terminal import print_facts, print_rows, printable
from shcopt.problem.errors import InputError

if TYPE_CHECKING:
    from shcopt.problem.instance import Instance, Ints
    from shcopt.problem.problem import Problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s (FILE | --network NAME) (COLOURING | CERTIFICATE) [--rho R] [options]"
    # Not nargs="?", with which argparse would refuse a flag between the two files.
    parser.add_argument("file", metavar="FILE", help="a graph file").required = False
    help = "a table of vertex and colour, a DIMACS or GraphML file, the JSON that solve prints, or a certificate"
    parser.add_argument("colouring", metavar="COLOURING", help=help).required = False
    parser.add_argument("--network", metavar="NAME", help=options.NETWORK_HELP)
    options.add_rho(parser)
    options.add_format(parser)
    options.add_explain(parser)
    options.add_run_variants(parser)
    add_graph_options(parser)


def run(args: argparse.Namespace) -> int:
    from shcopt.certificates.files import is_certificate
    from shcopt.io.files import check_not_input
    from shcopt.problem.problem import pose
    from shcopt.reporting.explanation import check_explanation_path

    rho = options.given_rho(args, args.rho)
    if args.network is not None and args.colouring is None:
        args.file, args.colouring = None, args.file
    if args.colouring is None:
        raise InputError(
            "give a graph and then its colouring: verify FILE COLOURING, or verify --network NAME COLOURING"
        )
    if args.explain is not None:
        check_explanation_path(args.explain)
        check_not_input(args.explain, [args.colouring])
    instance = options.given_instance(args)
    if is_certificate(args.colouring):
        return _check_certificate(pose(options.with_given_variants(instance, args), rho), args)
    return _check_colouring(instance, rho, args)


def _about(problem: "Problem") -> dict[str, Any]:
    instance, rho, variant = problem.instance, problem.rho, problem.description
    facts: dict[str, Any] = {"instance": instance.name, "n": instance.n, "precoloured": instance.precoloured}
    facts["rho"] = None if rho is None else float(rho)
    return (
        facts if variant.plain else facts | {"problem": variant.title, "counted": variant.counted, "top": variant.top}
    )


def _explain(problem: "Problem", colours: "Ints", args: argparse.Namespace) -> None:
    from shcopt.reporting.explanation import write_explanation

    if args.explain is not None:
        write_explanation(problem, colours, args.explain)


def _check_certificate(problem: "Problem", args: argparse.Namespace) -> int:
    from shcopt.certificates.files import CertificateError, check_certificate
    from shcopt.problem.scoring import community_accuracy

    try:
        verdict = check_certificate(problem, args.colouring)
    except CertificateError as error:
        found: dict[str, Any] = {"happy": None, "bound": None, "acd": None, "valid": False, "optimal": False}
        sentence, more = str(error), dict[str, Any](score=None, moves=None)
    else:
        _explain(problem, verdict.colours, args)
        score, bound, more = verdict.score, verdict.bound, {"score": verdict.score, "moves": verdict.moves}
        acd = community_accuracy(problem.instance, verdict.colours)
        found = {"happy": verdict.happy, "bound": bound, "acd": acd, "valid": True, "optimal": score == bound}
        counted = "score" if problem.goals.scored else "happy"
        sentence = f"optimal: {score}" if score == bound else f"{counted}: {score}; no colouring has more than {bound}"
    if args.format == "table":
        print(printable(sentence))
    else:
        print_facts(_about(problem) | found | {"verdict": sentence} | more, args.format)
    return int(not found["valid"])


def _check_colouring(instance: "Instance", rho: Fraction | None, args: argparse.Namespace) -> int:
    from shcopt.io.class_names import Mention
    from shcopt.io.colouring import colour_numbers, read_colour_names
    from shcopt.problem.breakdown import by_layer, first_unhappy
    from shcopt.problem.problem import pose
    from shcopt.problem.scoring import community_accuracy, size_violations, violations
    from shcopt.problem.summary import layer_rows

    names: list[str] = []

    def read(so_far: "Instance") -> list[Mention]:
        names.extend(read_colour_names(so_far, args.colouring, args.encoding))
        return [Mention(name, args.colouring) for name in dict.fromkeys(names)]

    problem = pose(instance := options.with_given_variants(instance, args, read), rho)
    colours = colour_numbers(instance, names, args.colouring)
    _explain(problem, colours, args)
    counts, unhappy = problem.counts(colours), first_unhappy(problem, colours)
    misfits, layers = size_violations(instance, colours), by_layer(problem, colours)
    broken = [
        {
            "vertex": instance.vertices[v],
            "precolour": instance.colours[instance.precolour[v]],
            "colour": instance.colours[colours[v]],
        }
        for v in violations(instance, colours)
    ]
    facts: dict[str, Any] = {
        **_about(problem),
        "happy": counts["happy"],
        **({"unhappy": unhappy} if unhappy and args.format == "table" else {}),
        **({} if counts["moves"] is None else {"moves": counts["moves"]}),
        **({"score": counts["score"]} if problem.goals.scored else {}),
        "acd": community_accuracy(instance, colours),
        "valid": not (broken or misfits),
        "violations": broken if args.format == "json" else len(broken),
    }
    if instance.sizes is not None:
        facts["size_violations"] = [misfit._asdict() for misfit in misfits] if args.format == "json" else len(misfits)
    if layers and args.format == "json":
        facts["layers"] = layers
    print_facts(facts, args.format)
    if args.format == "table":
        for violation in broken:
            print(
                printable("  vertex {vertex} is precoloured {precolour}, but has colour {colour}".format(**violation))
            )
        for misfit in misfits:
            print(printable(f"  {misfit}"))
        if layers:
            print_rows(layer_rows(layers, problem.description))
    return int(not facts["valid"])
