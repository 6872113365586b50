"""What is known of a method, and how it is made ready to run.

A method is `function(task, **parameters)`. It returns a colouring, or None having offered its colourings to the
task; or it is a `Formulation`, and returns a model for a back end to solve. If the module of one of our functions has
`warm_up(task, **parameters)`, that is called first, outside the clock, to compile.
"""

import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from shcopt.models.dimensions import Dimensions, check_model_size
from shcopt.models.formulation import Formulation
from shcopt.problem.declaration import Declaration, Keywords, keywords_of
from shcopt.problem.errors import InputError, Skip, unknown
from shcopt.problem.features import Features
from shcopt.problem.limits import skipping
from shcopt.problem.variants import in_words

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
    usual_label: str = ""  # that of the registry, for one of ours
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
        return None if self.label in (self.name, self.usual_label) else self.label

    def version(self) -> object:
        """What a store takes the digest of, to know whether a user's method has changed."""
        function = self.bare()
        return function.version() if isinstance(function, Declaration) else function

    def variations(self) -> dict[str, Any]:
        """What a record lists beside the parameters."""
        return {name: value for name in ("ties", "certify") if (value := getattr(self, name))}

    def bare(self) -> Function:
        return self.function if callable(self.function) else imported(self.function)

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


def imported(reference: str) -> Function:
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
