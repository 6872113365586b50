"""A run made and recounted in this process, which is several times quicker than in a worker."""

import os

from shcopt.checks.enumeration import optimum_of
from shcopt.checks.faults import fault_of
from shcopt.checks.variants import problem_of
from shcopt.problem.task import Budget
from shcopt.runner.checking import result_of
from shcopt.runner.job import make_job
from shcopt.runner.messages import Order
from shcopt.runner.run import Run


def fault_here(method, case, solver="highs", **parameters):
    problem, reports = problem_of(case), []
    job = make_job(problem, method, Budget(60), 0, parameters, solver)
    given = dict(job.parameters) | ({"solver": solver} if job.solver else {})
    Run(Order(None, job.method, given, None, job.budget, 0, os.getcwd()), problem, reports.append).execute()
    last = reports[-1]
    last.colours = next((report.colours for report in reversed(reports) if report.colours is not None), None)
    return fault_of(result_of(job, problem, last), optimum_of(problem).score)
