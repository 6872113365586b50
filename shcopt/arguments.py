"""What the Python API's verbs share: from the graphs and keywords that they are given to instances."""

import inspect
import os
import textwrap
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from shcopt.io.assemble import InstanceOptions
from shcopt.io.convert import bare_networkx, from_networkx, is_networkx, node_attribute
from shcopt.io.networks import load_network
from shcopt.io.posing import Checked, with_variants
from shcopt.io.problem_options import with_problem
from shcopt.methods import Method
from shcopt.problem import variants
from shcopt.problem.declaration import Declaration
from shcopt.problem.description import Description
from shcopt.problem.errors import InputError, ShcoptWarning
from shcopt.problem.features import Features
from shcopt.problem.instance import Instance
from shcopt.problem.problem import Problem, has_rho
from shcopt.problem.result import Result, posed_as
from shcopt.problem.variants.shape import Stage

if TYPE_CHECKING:
    import networkx as nx

Graph: TypeAlias = "Instance | str | nx.Graph"  # text is a bundled network's name
Verb = TypeVar("Verb", bound=Callable[..., Any])
KEYWORDS = {name: keyword for name, keyword in variants.keywords().items() if keyword.in_python}
FOR_RUNS = [name for name in variants.keywords(Stage.RUN) if name in KEYWORDS]
GRAPH_KEYWORDS = ("name", *InstanceOptions.__annotations__)
FOR_ANY_GRAPH = (*FOR_RUNS, *variants.keywords(Stage.GRAPH))  # the rest say how to read a NetworkX graph
ABOUT_THE_RUN = ("solver_options", "logs", "lp_bound")


class _Absent:
    def __repr__(self) -> str:
        return "None"


ABSENT: Any = _Absent()  # the default of a keyword that is passed on to a user's method if it is given, even as None


def explaining_variants(verb: Verb) -> Verb:
    """End its help with the variants' keywords."""
    lines = [f"`{name}`: {keyword.help}".replace("--", "") for name, keyword in KEYWORDS.items()]
    choices = [f". One of {', '.join(one.choices)}" * bool(one.choices) for one in KEYWORDS.values()]
    listing = textwrap.indent("\n".join(map(str.__add__, lines, choices)), "    ")
    verb.__doc__ = f"{inspect.getdoc(verb)}\n\nThese choose a variant of the problem:\n{listing}"
    return verb


def given_variants(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a verb's named arguments that are the variants' keywords, unless they were left out."""
    return {name: arguments[name] for name in KEYWORDS if arguments.get(name, ABSENT) is not ABSENT}


def instance_of(graph: Graph, keywords: Mapping[str, Any], checked: Checked | None = None) -> Instance:
    reading: Any = {name: value for name, value in keywords.items() if name not in FOR_RUNS}
    given = {name: keywords.get(name) for name in (*FOR_RUNS, "skip_unknown")}
    tables = [name for name in FOR_RUNS if KEYWORDS[name].is_file and given[name] is not None]
    if is_networkx(graph):
        given |= {name: _attribute_or_file(graph, name, given[name]) for name in tables}
        return with_variants(from_networkx(graph, **reading), given, checked=checked)
    if tables:
        reading.pop("skip_unknown", None)
    for name in sorted(reading.keys() - KEYWORDS.keys()):
        raise InputError(f"unexpected keyword {name!r}: those of from_networkx go only with a NetworkX graph")
    if isinstance(graph, str) and "." not in graph:
        graph = load_network(graph)
    if not isinstance(graph, Instance):
        raise InputError(
            "expected an Instance, a NetworkX graph or a bundled network's name: make an Instance with read_instance, "
            "from_scipy or from_pandas"
        )
    return with_variants(with_problem(graph, reading), given, checked=checked)


def _attribute_or_file(graph: Any, keyword: str, source: Any) -> Any:
    """Text names a node attribute if the graph has it."""
    if not isinstance(source, str):
        return source
    found = node_attribute(graph, source)
    if not found and not os.path.exists(os.path.expanduser(source)):
        raise InputError(f"{keyword}={source!r} is neither a file nor an attribute of the graph's nodes")
    return found or source


def instances_of(graphs: list[Graph], keywords: dict[str, Any]) -> list[Instance]:
    """Takes the keywords that describe an instance out of `keywords`. Those for reading hold for NetworkX graphs."""
    taken = {name: keywords.pop(name) for name in (*FOR_RUNS, *GRAPH_KEYWORDS) if name in keywords}
    tables = any(KEYWORDS[name].is_file and taken.get(name) is not None for name in FOR_RUNS)
    shared = (*FOR_ANY_GRAPH, *["skip_unknown"] * tables)
    others = {name: taken[name] for name in shared if name in taken} if any(map(is_networkx, graphs)) else taken
    return [instance_of(graph, taken if is_networkx(graph) else others) for graph in graphs]


def problem_behind(graph: Graph, result: Result) -> Problem:
    """The problem that this result is for, on the graph as it was read for it. Its precolouring may be missing."""
    if not isinstance(result, Result):
        raise InputError(f"expected the Result that solve returns, not {type(result).__name__}")
    variant = Description.of(result)
    reading: Any = {
        name: variant.stated.get(name, one.default) for name, one in variants.keywords(Stage.READING).items()
    }
    if is_networkx(graph) and not variant.features & Features.GOALS:
        instance = bare_networkx(graph, result.instance)
    elif is_networkx(graph):
        with warnings.catch_warnings(action="ignore", category=ShcoptWarning):  # `solve` has given them
            instance = from_networkx(graph, name=result.instance, **reading)
    else:
        instance = instance_of(graph, {name: reading[name] for name in variants.keywords(Stage.GRAPH)})
    return posed_as(instance, result)


def take_for_method(method: Method, graph: Graph, keywords: dict[str, Any]) -> dict[str, Any]:
    """Take out those keywords, of the same names as ours, that are meant for a user's own method."""
    if not method.own:
        return {}
    named = method.parameter_names()
    # Only a plain function's **kwargs come before our own use of a name.
    open_ended = method.has_parameter("") and not isinstance(method.bare(), Declaration)

    def meant(name: str) -> bool:
        if name in ("ties", "certificate") or (name in KEYWORDS and KEYWORDS[name].must_be_named):
            return name in named and keywords[name] is not None
        if name in (*KEYWORDS, "skip_unknown", *ABOUT_THE_RUN):
            return name in named or open_ended
        return name in GRAPH_KEYWORDS and not is_networkx(graph)

    return {name: keywords.pop(name) for name in list(filter(meant, keywords))}


def rho_is_optional(keywords: Mapping[str, Any]) -> bool:
    """Whether a ρ that is left out is 0. The keywords tell, since `at_least=0` leaves no mark on an instance."""
    asked = variants.asked_for(keywords)
    return has_rho(asked) and not all(variant.needs_rho for variant in asked)


def listed(value: Any) -> list[Any]:
    several = isinstance(value, Iterable) and not isinstance(value, str)
    return list(value) if several else [value]
