import json

from shcopt.problem.record import FIELDS
from shcopt.reporting.records import write_records
from shcopt.reporting.runs import Runs
from tests.reports import record, rows

FIRST = (
    "instance,n,m,k,rho_exact,method,solver,parameters,seed,time_limit,iterations,threads,target,status,stop_reason,"
    "happy,bound,wall_s,cpu_s,time_to_best_s,samples,acd,largest_class,late,happy_at_limit,bound_at_limit"
)


def written(folder, *records):
    with Runs.of(records) as runs:
        write_records(runs, None, folder)
    return rows(folder, "comparison-records")


def test_every_field_has_a_column_after_those_that_scripts_know(tmp_path):
    parameters = {"warm_start": False, "solver_options": {"presolve": "off"}}
    model = record("m2", 50, solver="cbc", label='=a,"b"\r\nc', rows=7, lp_bound=200 / 3, parameters=parameters)
    first, second = written(tmp_path, model, record("ce", None))
    assert ",".join(first).startswith(FIRST) and set(FIELDS) <= set(first)
    names = "label", "rows", "lp_bound", "happy", "parameters", "late"
    assert [first[name] for name in names] == [
        "'" + model.label,
        *("7", "66.666667", "50", "warm_start=False presolve=off", "False"),
    ]
    assert [second[name] for name in names] == ["", "", "", "", "", "False"]
    assert (json.loads(first["trace"]), json.loads(first["instance_meta"])) == ([[1, 50, None]], model.instance_meta)


def test_traces_are_left_out_when_they_would_swell_the_file(tmp_path):
    trace = [(1.0, 50, None)] * 1500
    assert written(tmp_path, record("ce", 50, trace=trace))[0]["trace"]
    for records in ([record("ce", 50, trace=trace * 2)], [record("ce", 50, trace=trace, seed=s) for s in range(10)]):
        assert {(row["trace"], row["details"]) for row in written(tmp_path, *records)} == {("", "{}")}
