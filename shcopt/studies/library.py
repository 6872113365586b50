"""The study of the benchmark library: a user's methods beside ours, on its cells."""

from itertools import product

from shcopt.library.cells import cells
from shcopt.problem.errors import InputError
from shcopt.problem.thresholds import exact_rho
from shcopt.studies.plan import Comparison, Options, Plan


def plan_library(name: str, options: Options) -> Plan:
    """Networks and values of ρ, if any are given, choose among all the cells, even for the quick study."""
    networks, rhos = {one.name for one in options.load_networks()}, set(map(exact_rho, options.rho or ()))
    chosen = [
        cell
        for cell in cells().values()
        if (not networks or cell.network in networks)
        and (not rhos or (cell.rho is not None and exact_rho(cell.rho) in rhos))
        and (cell.quick or options.all_cells or networks or rhos)
    ]
    if not chosen:
        raise InputError("the library has no cell with that --network and --rho. `shcopt library` lists them")
    cases = product([cell.problem() for cell in chosen], options.seeds)
    return Comparison(name, options, options.jobs(cases, len(chosen) * len(options.seeds)))
