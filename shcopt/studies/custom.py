"""A user's own study, read from a TOML file. docs/studies.md lists the keys."""

import glob
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shcopt.io.files import decode, read_bytes
from shcopt.io.posing import with_variants
from shcopt.io.problem_options import with_problem
from shcopt.io.read import read_instance
from shcopt.methods import find_method
from shcopt.planning.comparison import DEFAULT_TIME_LIMIT, observed, varied
from shcopt.problem.errors import InputError, unknown
from shcopt.problem.instance import Instance
from shcopt.problem.precolouring import require_precolouring
from shcopt.problem.problem import has_rho, pose_each
from shcopt.problem.task import check_whole
from shcopt.problem.thresholds import exact_rho
from shcopt.problem.variants import asked_for, keywords
from shcopt.problem.variants.shape import Stage
from shcopt.problem.variants.sizes import ClassSizes
from shcopt.studies.entries import choices
from shcopt.studies.plan import MOST_RUNS, MOST_SEED, Comparison, Options, Plan

# The types that a key's value may have. A key in LISTS takes one such value or a list of them.
Kinds = Mapping[str, tuple[type, ...]]
LISTS: Kinds = {"instances": (str, dict), "networks": (str,), "rho": (float, int, str), "methods": (str, dict)}
FOR_READERS: Kinds = {name: keyword.kinds for name, keyword in keywords(Stage.READING).items()}
FOR_RUNS: Kinds = {name: keyword.kinds for name, keyword in keywords(Stage.RUN).items()}
# What `Options` doesn't hold.
EXTRAS: Kinds = {**FOR_RUNS, "ties": (str,), "certificates": (str,), "logs": (str,), "lp_bound": (bool,)}
KEYS: Kinds = {
    **FOR_READERS,
    **LISTS,
    **EXTRAS,
    **dict.fromkeys(("time_limit", "heuristic_time_limit"), (float, int)),
    **dict.fromkeys(("iterations", "threads"), (int,)),
    "seeds": (int, list),
    "solver": (str, list),
    "solver_options": (dict,),
    "early_stop": (bool,),
}
INSTANCE: Kinds = {
    **FOR_READERS,
    **FOR_RUNS,
    **dict.fromkeys(("path", "format", "encoding", "delimiter", "sheet", "precolouring", "communities"), (str,)),
    **dict.fromkeys(("hubs", "random", "precolouring_seed"), (int,)),
    **dict.fromkeys(("colour_column", "community_column", "vertex_column"), (str, int)),
    **dict.fromkeys(("header", "add_vertices", "skip_unknown"), (bool,)),
    "class_layout": (str,),
    "columns": (list,),
}
Entry = tuple[Instance, dict[str, Any]]  # a graph as it was read, and its own keys for `with_variants`
WORDS = {str: "text", dict: "a table", float: "a number", int: "a whole number", bool: "true or false", list: "a list"}


def plan_file(
    path: Path, given: Options, parameters: Mapping[str, Any] | None = None, extras: Mapping[str, Any] | None = None
) -> Plan:
    """The study in this file. What is `given`, and each of the `extras`, takes the place of what the file says."""
    if given.graphs is not None or given.max_n is not None:
        raise InputError("--graphs and --max-n size the studies of random graphs, not a study from a file")
    text, values = _read(path)
    entries, seeds = values.pop("instances", []), values.pop("seeds", range(1))
    problem: Any = {key: values.pop(key) for key in FOR_READERS if key in values}
    flags = dict(extras or {})
    extras = {key: values.pop(key, None) for key in EXTRAS} | flags
    own = Options(**values, runs=len(seeds) or None).over(Options(time_limit=DEFAULT_TIME_LIMIT))
    options = given.over(own).with_parameters(parameters or {})
    if given.seed is not None or given.runs is not None:
        seeds = options.seeds
    try:
        entries += [(with_problem(network, problem), {}) for network in options.load_networks()]
        instances = [_posed(instance, keys, extras, flags) for instance, keys in entries]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    optional = all(not all(variant.needs_rho for variant in asked_for(extras | keys)) for _, keys in entries)
    rho = options.rho or optional or not any(has_rho(one.variants) for one in instances)
    needed = {"instances or networks": instances, "rho": rho, "methods": options.methods, "seeds": seeds}
    for what, found in needed.items():
        if not found:
            raise InputError(f"{path}: the study has no {what}")
    try:
        problems = pose_each(instances, options.rho or [0 if optional else None])
        jobs = options.jobs(((one, seed) for one in problems for seed in seeds), len(problems) * len(seeds))
        jobs = observed(varied(jobs, extras["ties"], extras["certificates"]), extras["logs"], extras["lp_bound"])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return Comparison(path.name, options, jobs, text=text)


def _posed(instance: Instance, own: dict[str, Any], study: Mapping[str, Any], flags: Mapping[str, Any]) -> Instance:
    """An instance's own keys take the place of the study's, and flags of both. But all their bounds on sizes hold."""
    sizes = ClassSizes().given(study)
    values = {**study, **own, **{key: value for key, value in flags.items() if key not in sizes}}
    instance = with_variants(instance, values, own.get("encoding"))
    instance = with_variants(instance, {key: value for key, value in sizes.items() if key in own})
    require_precolouring(instance)
    return instance


def _read(path: Path) -> tuple[str, dict[str, Any]]:
    try:
        text = decode(read_bytes(path), str(path), "UTF-8")
        data = tomllib.loads(text)
    except InputError as error:  # TOML has one encoding, so there is no flag to name another
        raise InputError(str(error).replace("Try --encoding", "Save it as UTF-8")) from None
    except ValueError as error:  # not only TOMLDecodeError: a number may have too many digits
        raise InputError(f"{path}: not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(f"{path}: nested too deeply") from None
    values: dict[str, Any] = {}
    for key in sorted(data, key=lambda key: key not in FOR_READERS):  # first those that say how to read the instances
        try:
            values[key] = _value(key, data[key], path, {name: values[name] for name in FOR_READERS if name in values})
        except InputError as error:
            raise InputError(f"{path}{_line(text, key)}: {error}") from None
    return text, values


def _line(text: str, key: str) -> str:
    """Where a key is first set, which tomllib doesn't keep."""
    found = re.search(rf"""^[ \t\["']*{re.escape(key)}["' \t]*[=\].]""", text, re.MULTILINE)
    return f", line {len(text[: found.end()].splitlines())}" if found else ""


def _value(key: str, value: Any, study: Path, problem: dict[str, Any]) -> Any:
    """A key's value, checked, in the form that a plan takes."""
    entries = value if key in LISTS and isinstance(value, list) else [value]
    for entry in entries:
        _check({key: entry}, KEYS)
    match key:
        case "instances":
            return [found for entry in entries for found in _instances(entry, study, problem)]
        case "methods":
            return [choice for entry in entries for choice in choices(entry, study.parent)]
        case "rho":
            return [str(exact_rho(entry)) for entry in entries]
        case _ if key in FOR_READERS:
            return keywords()[key].as_name(value)
        case _ if key in FOR_RUNS:
            return (
                study.parent / Path(value).expanduser() if keywords()[key].is_file and isinstance(value, str) else value
            )
        case "certificates" | "logs":
            return study.parent / Path(value).expanduser()
        case "lp_bound":
            return value
        case "ties":
            return find_method("exact").with_ties(value).ties
        case "networks":
            Options(networks=entries).load_networks()
            return entries
        case "seeds" if isinstance(value, list):
            for seed in value:
                check_whole("a seed", seed, 0, MOST_SEED)
            return value
        case "seeds":
            check_whole("seeds", value, 1, MOST_RUNS)
            return range(value)
    Options(**{key: value})
    return value


def _check(table: Mapping[str, Any], kinds: Kinds) -> None:
    for key, value in table.items():
        if key not in kinds:
            raise unknown("key", key, kinds)
        if type(value) not in kinds[key]:
            words = [WORDS[kind] for kind in kinds[key] if kind is not int or float not in kinds[key]]
            raise InputError(f"{key} takes {' or '.join(words)}, not {value!r:.60}")


def _instances(entry: str | dict[str, Any], study: Path, problem: dict[str, Any]) -> list[Entry]:
    """The graphs at a path or glob. Paths start from the study's folder, and its `problem` gives the defaults."""
    reading = problem | ({"path": entry} if isinstance(entry, str) else entry)
    _check(reading, INSTANCE)
    if "path" not in reading:
        raise InputError(f"an instance needs a path, which {entry!r} lacks")
    folder, pattern = study.parent, reading.pop("path")
    for key in ("precolouring", "communities"):  # each may also name a vertex attribute
        if key in reading and (folder / reading[key]).is_file():
            reading[key] = str(folder / reading[key])
    given = {key: reading.pop(key) for key in FOR_RUNS if key in reading}
    given |= {key: folder / value for key, value in given.items() if keywords()[key].is_file and isinstance(value, str)}
    names = [pattern] if (folder / pattern).is_file() else glob.glob(pattern, root_dir=folder, recursive=True)
    files = [file for name in sorted(names) if (file := folder / name).is_file() and not file.samefile(study)]
    if not files:
        raise InputError(f"no file matches {pattern!r}")
    given |= {key: reading[key] for key in ("encoding", "skip_unknown") if key in reading}
    return [(read_instance(file, **reading), given) for file in files]
