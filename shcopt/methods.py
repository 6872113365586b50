"""The one registry: a method's name → its callable and parameters.

A method is `function(task, **parameters)`. It returns a colouring, or None having offered its colourings to the
task; or it is a `Formulation`, and returns a model for a back end to solve. If the module of one of our functions has
`warm_up(task, **parameters)`, that is called first, outside the clock, to compile.
Modules are named as text, so that listing the methods loads nothing heavy.
"""

import importlib
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shcopt.models import dimensions
from shcopt.models.dimensions import Dimensions, check_model_size
from shcopt.models.formulation import Formulation
from shcopt.problem.declaration import Declaration, Keywords, keywords_of
from shcopt.problem.errors import InputError, Skip, unknown
from shcopt.problem.features import Features
from shcopt.problem.limits import skipping
from shcopt.problem.variants import in_words
from shcopt.user_code.modules import found_by_name

if TYPE_CHECKING:
    from shcopt.problem.problem import Problem
    from shcopt.problem.task import Task

Function = Callable[..., Any]
TIES = ("seeds", "any")
TIES_MODULE = "shcopt.labelling.ties"
SOLVER_OPTIONS = "solver_options"  # among the parameters of a formulation that was given any
ANCHORS_MODULE = "shcopt.problem.anchors"
MILP_MODULE = "shcopt.mip.milp"
GENERAL = Features.GOALS | Features.SIZES | Features.GROUPS
IN_WORKER = "SHCOPT_IN_WORKER"  # in the environment of every process in which a method runs


@dataclass(frozen=True)
class Parameter:
    name: str
    default: bool | int | float
    summary: str
    least: float = 0
    most: float = 1

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def checked(self, value: object) -> bool | int | float:
        if isinstance(self.default, bool):
            if isinstance(value, bool):
                return value
            raise InputError(f"{self.name} must be true or false, not {value!r}")
        kind, word = (Integral, "whole number") if isinstance(self.default, int) else (Real, "number")
        if isinstance(value, kind) and not isinstance(value, bool) and self.least <= float(value) <= self.most:
            return type(self.default)(value)  # type: ignore[call-overload]
        raise InputError(f"{self.name} must be a {word} from {self.least:,} to {self.most:,}, not {value!r}")


@dataclass(frozen=True)
class Method:
    name: str
    label: str  # as tables and figures print it
    function: str | Function  # "module:function", or a user's callable
    summary: str
    parameters: tuple[Parameter, ...] = ()
    exact: bool = False  # proves bounds
    uses_solver: bool = False  # takes `solver=`, the name of a back end
    own: bool = False  # a user's, whose parameters we can't check
    revision: str = ""  # of a user's code, set by the session whose store keeps its runs
    takes: Features = Features.NONE  # a run on a problem with any other feature is skipped
    can_certify: bool = False
    constrained: bool = False  # it may have constraints of a user's own, so its bound is of another problem
    dimensions: Dimensions | None = None  # of its model, so that one that is too large is never built

    # How one job varies the method.
    ties: str | None = None  # one of TIES; None if nobody chose, which runs as "any"
    certify: bool = False
    relaxed: bool = False  # a formulation solves only its linear relaxation

    def with_ties(self, ties: str | None) -> "Method":
        if ties not in (None, *TIES):
            raise unknown("choice of ties", str(ties), TIES)
        return replace(self, ties=ties)

    @property
    def given_label(self) -> str | None:
        """The label, unless the name already implies it."""
        return None if self.label == label(self.name) else self.label

    def version(self) -> object:
        """What a store takes the digest of, to know whether a user's method has changed."""
        function = self.bare()
        return function.version() if isinstance(function, Declaration) else function

    def variations(self) -> dict[str, Any]:
        """What a record lists beside the parameters."""
        return {name: value for name in ("ties", "certify") if (value := getattr(self, name))}

    def bare(self) -> Function:
        return self.function if callable(self.function) else _imported(self.function)

    def load(self) -> Function:
        """The function to time, with everything that it needs imported."""
        from shcopt.problem.scoring import checked

        function = partial(self.bare(), certify=True) if self.certify else self.bare()
        if isinstance(function, Formulation):
            function = self._on_back_end(function)
        anchors = importlib.import_module(ANCHORS_MODULE)

        def guarded(task: "Task", /, **parameters: Any) -> Any:
            run = partial(anchors.on_anchors, function) if self._needs_anchors(task) else function
            colouring = run(task, **parameters)
            # The task passes over a colouring that breaks the sizes, but as the method's answer it is an error.
            if colouring is not None and task.sizes is not None:
                checked(task.instance, colouring)
            elif colouring is None and task.best is None and task._refused is not None and self.own:
                checked(task.instance, task._refused)
            return colouring

        def whole(task: "Task", /, **parameters: Any) -> Any:
            if lacking := task.problem.features & ~self.takes:
                raise Skip(f"{self.name} doesn't take {in_words(lacking)}; anneal and the exact methods do")
            run = partial(guarded, **parameters)
            if any(rules := self._tie_rules(task)):
                return importlib.import_module(TIES_MODULE).break_ties(run, task, *rules)
            return run(task)

        return whole

    def _tie_rules(self, task: "Task") -> tuple[bool, bool]:
        """Whether ties go by the seeds, and whether by a start. A user's method is given a start as it is, since a
        colouring of ours might break a rule of its own."""
        follows_start = not (self.own or self.relaxed)
        return self.ties == "seeds", follows_start and task.instance.start is not None

    def _needs_anchors(self, task: "Task") -> bool:
        """Our searches know only goals. A formulation or a user's function is given a cost on moves as it is."""
        return task.goals.start is not None and not (self.own or self.uses_solver)

    def _on_back_end(self, formulation: Formulation) -> Function:
        milp = importlib.import_module(MILP_MODULE)

        def solve(task: "Task", /, solver: str, **parameters: Any) -> None:
            with skipping():
                milp.check_licence(solver, self.check_size(task.problem))
            (milp.solve_relaxation if self.relaxed else milp.solve_formulation)(formulation, task, solver, **parameters)

        return solve

    def check_size(self, problem: "Problem") -> int:
        return check_model_size(self.label, self.dimensions, problem)

    def warm_up(self) -> Function:
        """What to call before the clock starts. It only reads the task."""

        def prepare(task: "Task", /, **parameters: Any) -> None:
            if task.problem.features & ~self.takes:
                return
            if isinstance(self.function, Declaration):
                self.function.warm_up(task, **parameters)
            if self.uses_solver and parameters:
                importlib.import_module(MILP_MODULE).warm_up(task, **parameters)
                if self.own:  # it may add to a model from `build_model`
                    importlib.import_module("shcopt.api")
                    importlib.import_module("shcopt.mip.custom")
            elif not (self.own or callable(self.function)):
                module = importlib.import_module(self.function.partition(":")[0])
                if hasattr(module, "warm_up"):
                    seen = (
                        task.on(importlib.import_module(ANCHORS_MODULE).anchored(task.problem), task.budget)
                        if self._needs_anchors(task)
                        else task
                    )
                    module.warm_up(seen, **parameters, **({"certify": True} if self.certify else {}))
            if any(rules := self._tie_rules(task)):
                importlib.import_module(TIES_MODULE).warm_up(task, *rules)

        return prepare

    def settings(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every parameter's value: those given, checked, and the defaults of the rest."""
        known = {parameter.name: parameter for parameter in self.parameters}
        for name in given:
            # A plain function is given whatever the user gives it.
            if name not in known and not (self.own and (not self.parameters or self.has_parameter(name))):
                raise unknown(f"{self.name} parameter", name, self.parameter_names())
        if isinstance(self.function, Declaration):
            self.function.check_parameters(given)
        return {**given, **{name: p.checked(given[name]) if name in given else p.default for name, p in known.items()}}

    def parameter_names(self) -> list[str]:
        return [*(parameter.name for parameter in self.parameters), *self._keywords()[0]]

    def has_parameter(self, name: str, by_name: bool = False) -> bool:
        """With `by_name`, a user's **kwargs don't count."""
        return name in self.parameter_names() or (not by_name and self._keywords()[1])

    def _keywords(self) -> Keywords:
        if not self.own:
            return (), False
        return function.keywords() if isinstance(function := self.bare(), Declaration) else keywords_of(function)


POPULATION = Parameter("population", 20, "colourings in a generation", 2, 100_000)
ELITE = Parameter("elite", 0.15, "share of the population that is learnt from, rounded up", 0.00001)
BETA = Parameter("beta", 0.1, "weight of the elite's frequencies in the update")
CE = (
    POPULATION,
    ELITE,
    BETA,
    Parameter("restart", 0, "reset the probabilities every so many generations; 0 is never", 0, 10**9),
    Parameter("diagnostics", False, "record KL divergence and entropy by generation"),
)
# A sample costs more than under LS, so there are fewer, and more is learnt from each generation.
CE_TABU = (replace(POPULATION, default=10), replace(ELITE, default=0.2), replace(BETA, default=0.5))
CE_VNS = (*CE_TABU[:2], replace(BETA, default=0.3))
GA = (POPULATION, Parameter("mutation", 0.005, "share f of the vertices recoloured in a child"))
MILP = (Parameter("warm_start", False, "start the solver from a heuristic's colouring, with its time counted"),)
MODEL: dict[str, Any] = {"parameters": MILP, "exact": True, "uses_solver": True}


def _formulation(name: str, summary: str, size: Dimensions) -> Method:
    """What its own file declares, said again here so that listing the methods doesn't load Pyomo."""
    return Method(name, name.upper(), f"shcopt.models.{name}:{name}", summary, takes=GENERAL, dimensions=size, **MODEL)


def _heuristic(
    name: str, label: str, function: str, summary: str, parameters: tuple[Parameter, ...] = (), *, takes: Features
) -> Method:
    return Method(name, label, f"shcopt.heuristics.{function}", summary, parameters, takes=takes)


_plain = partial(_heuristic, takes=Features.NONE)
_goals = partial(_heuristic, takes=Features.GOALS)
_undirected = partial(_heuristic, takes=Features.GOALS & ~Features.DIRECTIONS)  # along arcs, RLS can cycle

METHODS = {
    method.name: method
    for method in (
        _formulation("m1", "the paper's ILP with an integer colour for each vertex", dimensions.m1),
        _formulation("m2", "the paper's ILP with a binary for each edge and colour", dimensions.m2),
        _formulation("m3", "the ILP on vertices alone", dimensions.m3),
        Method(
            "cpsat",
            "CP-SAT",
            "shcopt.mip.cpsat:cpsat",
            "the vertex model in OR-Tools CP-SAT",
            exact=True,
            takes=GENERAL,
        ),
        Method(
            "exact",
            "Exact",
            "shcopt.exact.driver:exact",
            "presolve, then search and bound together",
            exact=True,
            takes=GENERAL,
            can_certify=True,
        ),
        Method(
            "anneal",
            "Anneal",
            "shcopt.heuristics.anneal:anneal",
            "simulated annealing that needs no tuning",
            takes=GENERAL,
        ),
        _goals("greedy", "Greedy", "constructive:greedy", "the best single colour for all free vertices"),
        _plain("ngc", "NGC", "constructive:ngc", "Greedy's colour, given to one layer of neighbours at a time"),
        _plain("growth", "Growth", "constructive:growth", "grow the classes by making one vertex happy at a time"),
        _plain("lmc", "LMC", "constructive:lmc", "spread plurality colours from the precoloured vertices"),
        _goals("ls", "LS", "local_search:ls", "one pass of plurality moves over the unhappy vertices"),
        _undirected("rls", "RLS", "local_search:rls", "LS, repeated"),
        _plain("els", "ELS", "local_search:els", "local search that keeps only moves that raise the total"),
        _goals("msls", "MSLS", "local_search:msls", "LS from one random colouring after another"),
        _goals("ce", "CE", "cross_entropy:ce", "the cross-entropy method", CE),
        _goals("ce+ls", "CE+LS", "cross_entropy:ce_ls", "cross-entropy, learning from colourings after LS", CE),
        _plain("ce+tabu", "CE+Tabu", "extensions:ce_tabu", "CE+LS with tabu search in place of LS", CE_TABU),
        _plain("ce+vns", "CE+VNS", "extensions:ce_vns", "CE+LS with variable neighbourhood search for LS", CE_VNS),
        _goals(
            "adaptive-ce+ls",
            "Adaptive CE+LS",
            "extensions:adaptive_ce_ls",
            "CE+LS that sets β and the elite's size as it runs",
            (POPULATION,),
        ),
        _goals("ga-rnd", "GA(Rnd)", "evolutionary:ga_rnd", "genetic algorithm from random colourings", GA),
        _plain("ga-lmc", "GA(LMC)", "evolutionary:ga_lmc", "genetic algorithm from LMC colourings", GA),
        _goals("ga-ls", "GA(LS)", "evolutionary:ga_ls", "genetic algorithm from LS colourings", GA),
        _goals("ma-rnd", "MA(Rnd)", "evolutionary:ma_rnd", "GA(Rnd) with LS on each child", GA),
        _plain("ma-lmc", "MA(LMC)", "evolutionary:ma_lmc", "GA(LMC) with LS on each child", GA),
        _undirected("ma+rls", "MA+RLS(LS)", "evolutionary:ma_rls", "GA(LS) with RLS on each child", GA),
    )
}


def label(name: str) -> str:
    """How tables and figures print the method of this name."""
    return METHODS[name].label if name in METHODS else name


def find_method(method: str | Function | Method, name: str | None = None) -> Method:
    """One of ours by name, or a user's own as "package.module:function" or as a callable, which `name` names."""
    if isinstance(method, Method):
        return method
    if callable(method):
        if isinstance(method, Declaration):
            found = name or method.name
        else:
            found = name or getattr(method, "__name__", None) or getattr(method, "func", type(method)).__name__
        own = _own(f"own:{found}" if found in METHODS else found, method, method)
        return replace(own, label=own.name) if name else own
    if not isinstance(method, str):
        raise InputError(f"a method must be a name or a callable, not {method!r}")
    if method.lower() in METHODS:
        return METHODS[method.lower()]
    if ":" not in method:
        raise unknown("method", method, METHODS)
    method = _without_path(method)
    # `python -m shcopt` finds modules in the current folder, so the `shcopt` script should too.
    search_too(".")
    try:
        with redirect_stdout(sys.stderr):  # what its module prints must not end up in a table
            function = _imported(method)
    except (Exception, SystemExit) as error:
        raise InputError(f"can't load the method {method!r}: {type(error).__name__}: {error}") from None
    if not callable(function):
        raise InputError(f"the method {method!r} is not a function")
    return _own(method, method, function)


def _without_path(reference: str) -> str:
    """From "folder/file.py:name" to "file:name", with the folder among those that are searched."""
    file, _, name = reference.rpartition(":")
    if not (file.endswith(".py") and (path := Path(file).expanduser()).is_file()):
        return reference
    search_too(path.parent)
    found = found_by_name(path.stem) if "." not in path.stem else None
    if found is None or not path.samefile(found.origin or path.parent):
        raise InputError(f"{file}: Python can't import it, as the name {path.stem!r} is taken or invalid. Rename it")
    return f"{path.stem}:{name}"


def search_too(folder: str | Path) -> None:
    """For users' modules, after all the usual places."""
    if (absolute := os.path.abspath(folder)) not in sys.path:
        sys.path.append(absolute)


def _own(name: str, function: str | Function, loaded: Function) -> Method:
    if not isinstance(loaded, Declaration):
        return Method(name, name, function, "your own", own=True, takes=GENERAL)
    kind = MODEL if loaded.uses_solver else {}
    # Sent as it was loaded, which is what its version describes, even if its file has since been edited.
    return Method(name, loaded.label or name, loaded, "your own", own=True, takes=loaded.takes, **kind)


def _imported(reference: str) -> Function:
    module, _, name = reference.partition(":")
    return getattr(importlib.import_module(module), name)


def share_parameters(methods: Sequence[Method], given: Mapping[str, Any]) -> list[dict[str, Any]]:
    """For each method, those that it has. A user's **kwargs get only those that no method names."""
    shares: list[dict[str, Any]] = [{} for _ in methods]
    for name, value in given.items():
        takers = [method.has_parameter(name, by_name=True) for method in methods]
        if not any(takers := takers if any(takers) else [method.has_parameter(name) for method in methods]):
            names = ", ".join(dict.fromkeys(method.name for method in methods))
            raise InputError(f"none of the methods ({names}) has the parameter {name!r}")
        for share in compress(shares, takers):
            share[name] = value
    return shares
