import json

import pytest

from shcopt.problem.errors import InputError, RunError
from shcopt.solvers.cbc_options import arguments
from shcopt.solvers.options import as_limits, checked_options


@pytest.mark.parametrize(
    ("solver", "name", "value", "spellings", "values"),
    [
        ("highs", "presolve", "off", ["Presolve"], ["OFF", False]),
        ("highs", "mip_detect_symmetry", False, [], ["off", "False", "0", 0]),
        ("highs", "mip_rel_gap", 0.0, [], ["0", 0, "-0.0"]),
        ("cbc", "cutsOnOff", "forceOn", ["cuts", "CUTSon"], ["forceon"]),
        ("cbc", "dualPivot", "automatic", ["dualP"], ["auto"]),
        ("cbc", "maxNodes", 1000, ["maxN"], ["1000", "1e3", 1000.0]),
        ("scip", "limits/nodes", 2**62 + 1, [], [str(2**62 + 1)]),
        ("scip", "lp/pricing", "d", [], [" d"]),
        ("cplex", "mip.strategy.search", 1, ["CPXPARAM_MIP_Strategy_Search", "CPX_PARAM_MIPSEARCH"], ["1"]),
        ("cplex", "preprocessing.presolve", 0, ["parameters.preprocessing.presolve"], ["off", False]),
        ("gurobi", "MIPGap", 0.05, ["mipgap", "MIP_Gap"], ["5e-2"]),
    ],
)
def test_one_setting_has_one_key(solver, name, value, spellings, values, capfd):
    for spelling in (name, *spellings):
        for given in (value, *values):
            assert json.dumps(checked_options(solver, {spelling: given})) == json.dumps({name: value})
    assert capfd.readouterr() == ("", "")


def test_the_order_makes_no_difference():
    options = checked_options("cplex", {"mip.limits.nodes": 5, "mip.cuts.gomory": -1})
    assert list(options.items()) == [("mip.cuts.gomory", -1), ("mip.limits.nodes", 5)]


@pytest.mark.parametrize(
    ("solver", "given", "message"),
    [
        ("highs", {"presolv": "off"}, "unknown HiGHS option 'presolv'. Did you mean 'presolve'?"),
        ("cplex", {"mipgap": 0.1}, "Did you mean 'mip.tolerances.mipgap'?"),
        ("scip", {"limits/node": 1}, "Did you mean 'limits/nodes'?"),
        ("gurobi", {"Cut*": 0}, "unknown Gurobi option"),
        ("highs", {"solve_relaxation": True}, "unknown HiGHS option"),
        *(("cbc", {name: "x"}, "unknown CBC option") for name in ("solve", "import", "quit", "max", "cuts off", "")),
        ("cbc", {"cuts": "off -quit"}, "CBC option 'cutsOnOff' must be one of off, on, root"),
        ("cbc", {"maxNodes": 2.5}, "must be a whole number from -1 up to 2147483647, not 2.5"),
        ("cbc", {"ratio": -1}, "must be a finite number from 0,"),
        ("cbc", {"randomCbcSeed": 0}, "from 1"),
        ("cbc", {"threads": 102}, "up to 99"),
        ("cbc", {"cuts": "on", "cutsOnOff": "off"}, "given twice"),
        ("scip", {"limits/nodes": "2.5"}, "whole number"),
        ("scip", {"lp/pricing": "devex"}, "one of l, a"),
        ("gurobi", {"Presolve": 3}, "from -1 up to 2"),
        ("gurobi", {"Presolve": True}, "whole number"),
        ("cplex", {"mip.limits.auxrootthreads": 11}, "up to 10"),
        *(("highs", {"mip_rel_gap": value}, "finite") for value in ("nan", "inf", "1e999", "", None, [1], True)),
        ("highs", {"mip_detect_symmetry": 2}, "true or false"),
        ("highs", {"threads": 0}, "HiGHS option 'threads': threads must be"),
        ("gurobi", {"TimeLimit": 0}, "time limit must be a positive"),
    ],
)
def test_bad_options(solver, given, message, capfd):
    with pytest.raises(InputError) as caught:
        checked_options(solver, given)
    assert message in str(caught.value) and len(str(caught.value)) < 160
    assert capfd.readouterr() == ("", "")


REFUSED = {
    "highs": "objective_bound=-9 mip_feasibility_tolerance=0.1 user_objective_scale=-30 small_matrix_value=2 "
    "log_file=x output_flag=true write_model_to_file=true",
    "cbc": "cutoff=-9 increment=9 integerT=0.4 direction=maximize fixOnDj=1 log=0 printi=all timeMode=cpu "
    "proximity=300 preprocess=save presolve=file moreMipOptions=1 PFI=on",
    "scip": "numerics/feastol=0.001 numerics/epsilon=0.001 constraints/countsols/active=true display/lpinfo=true "
    "constraints/indicator/upgradelinear=true separating/rapidlearning/applyprimalsol=false visual/vbcfilename=x "
    "separating/maxcoefratio=1e30 heuristics/repair/filename=x estimation/completiontype=r timing/clocktype=1",
    "cplex": "mip.tolerances.uppercutoff=-9 mip.tolerances.objdifference=9 mip.tolerances.integrality=0.5 "
    "simplex.limits.iterations=3 simplex.limits.upperobj=-9 output.intsolfileprefix=x clocktype=1",
    "gurobi": "Cutoff=-9 IntFeasTol=0.1 ObjScale=1e9 OptimalityTarget=1 IgnoreNames=1 ResultFile=x MemLimit=1",
}


@pytest.mark.parametrize("solver", REFUSED)
def test_refused_options(solver):
    for name, value in (setting.split("=") for setting in REFUSED[solver].split()):
        with pytest.raises(InputError, match=r"option '\S+' can't be \S+: \w"):
            checked_options(solver, {name: value})


@pytest.mark.parametrize(
    ("solver", "names"),
    [
        ("highs", "time_limit threads random_seed"),
        ("cbc", "seconds threads randomCbcSeed"),
        ("scip", "limits/time lp/threads randomization/randomseedshift"),
        ("cplex", "timelimit threads randomseed"),
        ("gurobi", "TimeLimit Threads Seed"),
    ],
)
def test_time_and_threads_are_our_limits_and_a_seed_stays_the_solvers(solver, names):
    options = checked_options(solver, dict(zip(names.split(), ("1.5", "2", "7"), strict=True)))
    assert as_limits(solver, options) == ({"time_limit": 1.5, "threads": 2}, {names.split()[2]: 7})


def test_cbc_gets_a_switch_for_a_group_before_its_members():
    options = checked_options("cbc", {"clique": "on", "cuts": "off"})
    assert arguments(options) == ["-cutsOnOff", "off", "-cliqueCuts", "on"]


def test_more_options_than_cbc_can_take():
    with pytest.raises(RunError, match="overflow its command line"):
        arguments({f"option{i}": "off" for i in range(70)})
