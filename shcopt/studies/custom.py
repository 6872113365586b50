"""A user's own study, read from a TOML file. docs/studies.md lists the keys."""

import glob
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from shcopt.io.files import decode, read_bytes
from shcopt.io.read import read_instance
from shcopt.problem.errors import InputError, unknown
from shcopt.problem.instance import Instance
from shcopt.problem.precolouring import require_precolouring
from shcopt.problem.task import check_whole
from shcopt.problem.thresholds import exact_rho
from shcopt.runner.comparison import DEFAULT_TIME_LIMIT
from shcopt.studies.plan import Choice, Comparison, Options, Plan

# The types that a key's value may have. A key in LISTS takes one such value or a list of them.
Kinds = Mapping[str, tuple[type, ...]]
LISTS: Kinds = {"instances": (str, dict), "networks": (str,), "rho": (float, int, str), "methods": (str, dict)}
SCALARS: Kinds = {
    "time_limit": (float, int),
    "heuristic_time_limit": (float, int),
    "iterations": (int,),
    "threads": (int,),
    "solver": (str,),
    "early_stop": (bool,),
}
INSTANCE: Kinds = {
    **dict.fromkeys(("path", "format", "encoding", "delimiter", "sheet", "precolouring", "communities"), (str,)),
    **dict.fromkeys(("hubs", "random", "precolouring_seed"), (int,)),
    "header": (bool,),
    "columns": (list,),
}
WORDS = {str: "text", dict: "a table", float: "a number", int: "a whole number", bool: "true or false", list: "a list"}


def plan_file(path: Path, given: Options, parameters: Mapping[str, Any] | None = None) -> Plan:
    """The study in this file. What is `given` takes the place of what the file says."""
    if given.graphs is not None or given.max_n is not None:
        raise InputError("--graphs and --max-n size the studies of random graphs, not a study from a file")
    text = decode(read_bytes(path), str(path), "utf-8-sig")
    try:
        return _plan(path, tomllib.loads(text), given, parameters or {})
    except (InputError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{path}: {error}") from None
    except RecursionError:
        raise InputError(f"{path}: nested too deeply") from None


def _plan(path: Path, data: dict[str, Any], given: Options, parameters: Mapping[str, Any]) -> Plan:
    _check({key: value for key, value in data.items() if key not in LISTS}, {**SCALARS, "seeds": (int, list), **LISTS})
    lists = {key: _listed(key, data.get(key, [])) for key in LISTS}
    seeds = data.get("seeds", 1)
    if not isinstance(seeds, list):
        check_whole("seeds", seeds, 1)
    own = Options(
        methods=[_choice(entry) for entry in lists["methods"]],
        networks=lists["networks"],
        rho=list(map(str, lists["rho"])),
        runs=len(seeds) or None if isinstance(seeds, list) else seeds,
        **{key: data[key] for key in SCALARS if key in data},
    )
    options = given.over(own.over(Options(time_limit=DEFAULT_TIME_LIMIT))).with_parameters(parameters)
    if not isinstance(seeds, list) or given.seed is not None or given.runs is not None:
        seeds = options.seeds
    else:
        options = replace(options, runs=None)
        for seed in seeds:
            check_whole("a seed", seed, 0)

    instances = [found for entry in lists["instances"] for found in _instances(entry, path)]
    instances += options.load_networks()
    rhos = list(map(exact_rho, options.rho or ()))
    needed = {"instances or networks": instances, "rho": rhos, "methods": options.methods, "seeds": seeds}
    for what, values in needed.items():
        if not values:
            raise InputError(f"the study has no {what}")
    count = len(instances) * len(rhos) * len(seeds)
    return Comparison(path.name, options, options.jobs(product(instances, rhos, seeds), count))


def _check(table: Mapping[str, Any], kinds: Kinds) -> None:
    for key, value in table.items():
        if key not in kinds:
            raise unknown("key", key, kinds)
        if type(value) not in kinds[key]:
            raise InputError(f"{key} takes {' or '.join(WORDS[kind] for kind in kinds[key])}, not {value!r}")


def _listed(key: str, value: Any) -> list[Any]:
    values = value if isinstance(value, list) else [value]
    for each in values:
        _check({key: each}, LISTS)
    return values


def _choice(entry: str | dict[str, Any]) -> Choice:
    parameters = {"name": entry} if isinstance(entry, str) else dict(entry)
    name = parameters.pop("name", None)
    if not isinstance(name, str):
        raise InputError(f'a method needs a name, as in {{name = "ce+ls", beta = 0.05}}, which {entry!r} lacks')
    return Choice(name, parameters)


def _instances(entry: str | dict[str, Any], study: Path) -> list[Instance]:
    """The graphs at a path or glob. Paths start from the study's folder."""
    reading = {"path": entry} if isinstance(entry, str) else dict(entry)
    _check(reading, INSTANCE)
    if "path" not in reading:
        raise InputError(f"an instance needs a path, which {entry!r} lacks")
    folder, pattern = study.parent, reading.pop("path")
    for key in ("precolouring", "communities"):  # each may also name a vertex attribute
        if key in reading and (folder / reading[key]).is_file():
            reading[key] = str(folder / reading[key])
    names = [pattern] if (folder / pattern).is_file() else glob.glob(pattern, root_dir=folder, recursive=True)
    files = [file for name in sorted(names) if (file := folder / name).is_file() and not file.samefile(study)]
    if not files:
        raise InputError(f"no file matches {pattern!r}")
    instances = [read_instance(file, **reading) for file in files]
    for instance in instances:
        require_precolouring(instance)
    return instances
