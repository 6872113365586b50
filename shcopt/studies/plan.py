"""A study as a list of runs, and the notes that it leaves in a store for the report."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any, NamedTuple, Self

from shcopt.generators.sbm import PAPER_MAX_N, paper_graph
from shcopt.io.networks import load_network, network_names
from shcopt.methods import Method, find_method, share_parameters
from shcopt.planning.comparison import labelled_apart, run_comparison, with_targets
from shcopt.planning.solver_options import check_used, flattened, with_options
from shcopt.problem.credit import credited
from shcopt.problem.errors import InputError, unknown
from shcopt.problem.instance import Instance
from shcopt.problem.problem import Problem
from shcopt.problem.task import Budget, check_whole
from shcopt.runner.job import Job, make_job
from shcopt.runner.session import Session
from shcopt.solvers import SOLVERS
from shcopt.storage.history import recording
from shcopt.storage.store import Store

MOST_RUNS = 10_000_000  # a plan is held in memory
MOST_SEED = 2**40


class Choice(NamedTuple):
    """A method, with the parameters that aren't to have their defaults."""

    method: str | Method
    parameters: Mapping[str, Any]
    solvers: Sequence[str] | None = None  # in place of the study's
    solver_options: Mapping[str, Any] | None = None  # over the study's


Case = tuple[Problem, int]  # with its seed


@dataclass(frozen=True)
class Options:
    """What sizes a study. None means not given, or not taken by this study."""

    methods: Sequence[Choice] | None = None
    time_limit: float | None = None
    iterations: int | None = None
    threads: int | None = None
    heuristic_time_limit: float | None = None  # where it differs
    exact_threads: int | None = None  # likewise
    untimed: bool | None = None  # whether `time_limit` spares the heuristics, which then count iterations
    early_stop: bool | None = None  # whether heuristics stop at an optimum that was proved
    seed: int | None = None
    runs: int | None = None  # seeds, counting up from `seed`
    graphs: int | None = None
    max_n: int | None = None
    networks: Sequence[str] | None = None
    rho: Sequence[str] | None = None
    solver: str | Sequence[str] | None = None
    solver_options: Mapping[str, Any] | None = None
    all_cells: bool | None = None  # of the library, and not only its quick subset
    folders: Sequence[str] | None = None  # of graphs
    folder_time_limit: float | None = None  # for every run on those

    def __post_init__(self) -> None:
        Budget(self.time_limit, self.iterations, 1 if self.threads is None else self.threads)
        Budget(self.heuristic_time_limit)
        Budget(self.folder_time_limit)
        for name in ("graphs", "runs"):
            if getattr(self, name) is not None:
                check_whole(name, getattr(self, name), 1, MOST_RUNS)
        if self.seed is not None:
            check_whole("the seed", self.seed, 0, MOST_SEED)
        if self.solver is not None:
            solver_names(self.solver)

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def over(self, defaults: Self) -> Self:
        """These options, with the defaults where none is given. A limit that is given holds for every method."""
        if self.threads is not None:
            defaults = replace(defaults, exact_threads=None)
        if self.time_limit is not None or self.iterations is not None:
            # A run that the clock can cut short isn't repeatable, so iterations alone lift the default limit.
            defaults = replace(defaults, heuristic_time_limit=None, untimed=self.time_limit is None)
        return replace(defaults, **self.given())

    def with_parameters(self, parameters: Mapping[str, Any]) -> Self:
        """Each method takes those of the parameters that it has."""
        choices = self.methods or ()
        shares = share_parameters([find_method(choice.method) for choice in choices], parameters)
        given = [one._replace(parameters={**one.parameters, **more}) for one, more in zip(choices, shares, strict=True)]
        return replace(self, methods=given)

    @property
    def seeds(self) -> range:
        return range(self.seed or 0, (self.seed or 0) + (self.runs or 1))

    def load_networks(self) -> list[Instance]:
        return list(map(load_network, network_names(self.networks or ())))

    def random_cases(self) -> Iterator[Case]:
        """The first graphs of the paper's set, each at its own ρ. A larger study begins with a smaller one's graphs."""
        seed, max_n = self.seed or 0, PAPER_MAX_N if self.max_n is None else self.max_n
        return ((Problem(*paper_graph(seed, index, max_n)), seed) for index in range(self.graphs or 0))

    def jobs(self, cases: Iterable[Case], count: int) -> list[Job]:
        """Every method on each of `count` cases, case by case, so that a study cut short compares like with like."""
        jobs: list[Job] = []
        models: list[Job] = []
        for problem, seed in cases:
            # Checking a method's parameters once is enough, and there may be 28,000 cases.
            models = models or self._models(problem)
            if count * len(models) > MOST_RUNS:
                raise InputError(f"the study has more than {MOST_RUNS:,} runs. Split it")
            jobs += (Job(problem, job.method, job.budget, seed, job.parameters, job.solver) for job in models)
        return list({job.key: job for job in jobs}.values())

    def _models(self, problem: Problem) -> list[Job]:
        """A job for each method and solver."""
        choices, jobs = self.methods or (), dict[str, Job]()
        methods = labelled_apart([find_method(choice.method) for choice in choices])
        functions = {method.name: method.function for method in methods}
        for method, choice in zip(methods, choices, strict=True):
            if functions[method.name] != method.function:
                raise InputError(f"two different methods are called {method.name!r}. Give each a label of its own")
            solvers = solver_names(choice.solvers or self.solver or "highs")
            options = flattened(self.solver_options or {}) | dict(choice.solver_options or {})
            try:
                own = [make_job(problem, method, self._budget(method), 0, choice.parameters, one) for one in solvers]
                own = [with_options(job, options) for job in own]
                check_used(choice.solver_options, own)
            except InputError as error:
                raise InputError(f"the method {method.given_label or method.name!r}: {error}") from None
            for job in own:
                if (other := jobs.setdefault(job.key, job).method).label != method.label:
                    raise InputError(f"{other.label!r} and {method.label!r} have a setting in common. List it once")
        check_used(self.solver_options, list(jobs.values()))
        return list(jobs.values())

    def _budget(self, method: Method) -> Budget:
        if method.exact:
            return Budget(self.time_limit, None, self.exact_threads or self.threads or 1)
        # A user's method may not count iterations, so it keeps its clock.
        seconds = self.heuristic_time_limit or (None if self.untimed and not method.own else self.time_limit)
        return Budget(seconds, self.iterations, self.threads or 1)


def solver_names(given: Any) -> list[str]:
    """From one name or a list of them."""
    names = list(given) if isinstance(given, list | tuple) else [given]
    if not names:
        raise InputError("solver needs at least one name")
    for name in names:
        if not (isinstance(name, str) and name in SOLVERS):
            raise unknown("solver", str(name), SOLVERS)
    return names


@dataclass(frozen=True)
class Plan:
    """A study whose report needs to know which of a store's runs are its own."""

    name: str
    options: Options
    jobs: list[Job] = field(repr=False)
    text: str | None = field(default=None, kw_only=True, repr=False)  # of its file, which the report keeps

    def lacking(self, session: Session) -> list[Job]:
        """The jobs that are still to be run, as far as can be told before any is."""
        jobs = self._aimed(session)
        return list(compress(jobs, session.due(jobs)))

    def _aimed(self, session: Session) -> list[Job]:
        """The jobs, with the targets that the stored runs give them."""
        return self.jobs

    def run(self, session: Session, command: str = "") -> int:
        """Make the runs that the session's store lacks, and count those of the plan that stand as failed."""
        with recording(session.store, self.name, command, self.text):
            session.expected = len(self.jobs)
            statuses = self._run(session)
        return statuses.count("error")

    def _run(self, session: Session) -> list[str | None]:
        """Each run's status."""
        return self._run_claimed(session, self.jobs)

    def _run_claimed(self, session: Session, jobs: list[Job]) -> list[str | None]:
        jobs = list(map(session.as_stored, jobs))
        claim(session.store, self.name, jobs)
        session.run(jobs)
        statuses = session.store.statuses([job.key for job in jobs])
        return [
            credited(result).status if status == "error" and (result := session.result(job)) else status
            for job, status in zip(jobs, statuses, strict=True)
        ]


@dataclass(frozen=True)
class Comparison(Plan):
    """Methods side by side, as `compare` runs them. The report takes every run that no other study claims."""

    def _aimed(self, session: Session) -> list[Job]:
        return self.jobs if self.options.early_stop is False else with_targets(session, self.jobs)

    def _run(self, session: Session) -> list[str | None]:
        results = run_comparison(session, self.jobs, self.options.early_stop is not False)
        return [credited(result).status for result in results]


def worst_cpu_hours(jobs: Sequence[Job]) -> float | None:
    """If every run took its whole time limit on all its threads. None if some run has no time limit."""
    if any(job.budget.time_limit is None for job in jobs):
        return None
    return sum((job.budget.time_limit or 0) * job.budget.threads for job in jobs) / 3600


def claim(store: Store, study: str, jobs: Sequence[Job]) -> None:
    before = claimed(store, study)
    if not before.issuperset(job.key for job in jobs):
        store.set_note(f"runs of {study}", sorted(before.union(job.key for job in jobs)))


def claimed(store: Store, study: str) -> set[str]:
    """The keys of all the runs that this study has ever planned in the store."""
    return set(store.note(f"runs of {study}") or ())
