"""From a worker's unchecked report to a `Result`. Methods don't mark their own work: it is recounted here."""

from typing import Any

from shcopt.problem.breakdown import by_layer
from shcopt.problem.cpus import cores
from shcopt.problem.errors import InputError
from shcopt.problem.problem import Problem
from shcopt.problem.result import Result
from shcopt.problem.scoring import checked, community_accuracy, largest_class
from shcopt.runner import machine
from shcopt.runner.job import Job
from shcopt.runner.messages import Report


def result_of(job: Job, problem: Problem | None, report: Report) -> Result:
    """`problem` is None if the run failed before its recipe was built."""
    status = "skipped" if report.state == "skipped" else "error"
    outcome: dict[str, Any] = {"status": status, "stop_reason": report.reason, "details": report.details}
    instance, rho = problem.instance if problem else None, job.problem.rho
    target: Any = job.budget.target
    if problem is not None:
        outcome["instance_meta"] = problem.meta
        target = None if target is None else problem.goals.as_score(target)
        try:
            outcome |= _recounted(job, problem, report) if report.state == "finished" else {}
        except InputError as error:
            outcome["stop_reason"] = str(error)
    return Result(
        instance=job.problem.name,
        n=instance.n if instance else 0,
        m=instance.m if instance else 0,
        k=instance.k if instance else 0,
        rho=None if rho is None else float(rho),
        rho_exact="" if rho is None else str(rho),
        method=job.method.name,
        label=job.method.given_label,
        solver=job.solver,
        seed=job.seed,
        wall_s=report.wall_s,
        cpu_s=report.cpu_s,
        build_s=report.build_s,
        peak_memory_mb=report.peak_memory_mb,
        threads=job.budget.threads,
        cores=cores(),
        samples=report.samples,
        nodes=report.nodes,
        time_limit=job.budget.time_limit,
        iterations=job.budget.iterations,
        target=target,
        parameters=dict(job.parameters) | job.method.variations(),
        instance_hash=(problem or job.problem).source.content_hash,
        versions=machine.versions() | report.versions,
        cpu_model=machine.cpu_model(),
        _origin=machine.origin(),
        **report.model_facts,
        **outcome,
    )


def _recounted(job: Job, problem: Problem, report: Report) -> dict[str, Any]:
    instance, goals, bound, reason = problem.instance, problem.goals, report.bound, report.reason

    def as_score(points: int | None) -> Any:
        return None if points is None else goals.as_score(points)

    trace = [(seconds, as_score(best), as_score(most)) for seconds, best, most in report.trace]
    if report.colours is None:
        return {"status": "no_solution", "bound": as_score(bound), "trace": trace}
    colours = checked(instance, report.colours)
    happy, layers = goals.score(colours), by_layer(problem, colours)
    if happy != report.happy:
        counted = "points" if goals.scored else f"happy {problem.description.counted}"
        raise InputError(f"the method claimed {report.happy} {counted}, but its colouring has {happy}")
    if bound is not None and happy > bound:
        claim = f"the method claimed a bound of {as_score(bound)}, but its colouring has {as_score(happy)}"
        raise InputError(f"CONTRADICTION: {claim}")
    if bound is None and happy == goals.top:
        bound = happy
    elif bound is None and job.target_proved and happy == job.budget.target:
        bound, reason = happy, "reached_proved_optimum"
    return {
        "status": "optimal" if happy == bound else "feasible",
        "stop_reason": reason,
        **problem.counts(colours),
        "bound": as_score(bound),
        "trace": trace,
        "time_to_best_s": next((seconds for seconds, best, _ in report.trace if best == happy), report.wall_s),
        "acd": community_accuracy(instance, colours),
        "largest_class": largest_class(colours),
        "details": report.details | ({"layers": layers} if layers else {}),
        "_colours": colours,
        "_vertex_names": instance.vertices,
        "_colour_names": instance.colours,
        "_proof": report.proof,
    }
