"""Which of each solver's options a user may set.

An option may steer the search or stop it. It may not change the problem or what counts as proved, or touch files, the
output or other machines. Tolerances are refused even if tighter: near the limits of floating point they too can cut off
an optimum. Patterns go by kind, so that they also cover most of what a later version adds.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from shcopt.solvers.catalogue import Option

PROOF = "it could make a bound false"
OUTPUT = "shcopt handles the solver's files and output, and --logs keeps its log"
REMOTE = "licences and servers belong in the solver's own settings"
CLOCK = "shcopt's limits are in wall seconds"
UNUSED = "it is for a mode of the solver that shcopt doesn't use"
ABORTS = "the solver fails at this limit rather than stopping"
CRASH = "the solver crashes with it"
TEXT = "shcopt passes no file names or other free text to a solver"


@dataclass(frozen=True)
class Rules:
    time_limit: str
    threads: str
    # For each reason, patterns with spaces between. One may match anywhere in a name, or in "name=value" if it has "=".
    refused: Mapping[str, str]

    def refusal(self, option: Option, value: object = "") -> str | None:
        for reason, patterns in self.refused.items():
            if any(re.search(p, f"{option.name}={value}" if "=" in p else option.name) for p in patterns.split()):
                return reason
        return TEXT if option.kind is str and not option.words else None


RULES = {
    "highs": Rules(
        "time_limit",
        "threads",
        {
            PROOF: "tolerance ^infinite_ _value$ ^objective_bound ^user_ ^solver$ crossover",
            OUTPUT: "file ^write_ ^output_ ^log_ ^glpsol_ ^mip_improving_solution_",
            UNUSED: "^iis_ ^qp_ ^test_ pdlp ^ranging multi_objectives",
        },
    ),
    "cbc": Rules(
        "seconds",
        "threads",
        {
            PROOF: "Tolerance [cC]utoff$ [iI]ncrement [sS]cale$ ^direction ^dualBound ^fixOnDj ^tighten ^sos "
            "^crossover ^artificial ^force ^slp ^localTree ^maxIterations",
            "its inner search logs bounds of another problem, and shcopt reads CBC's log": "^proximity ^dw",
            CRASH: "=generalForce =PEdantzig =djbefore PFI=on",
            OUTPUT: "[lL]ogLevel ^verbose ^messages ^output ^printing Names$ ^allCommands ^errors ^cpp =file$ =.*sav",
            CLOCK: "^timeMode",
            "it is one of CBC's experimental switches, which could make a bound false": "Options$ ^d?extra ^experiment "
            "^testOsi ^tunePre ^moreTune ^preOpt ^numberAnalyze ^decompose ^vub",
            UNUSED: "^cplex ^maxSaved =.*_dummy",
        },
    ),
    "scip": Rules(
        "limits/time",
        "lp/threads",
        {
            PROOF: "^numerics/ feastol ^lp/check checkrelmaxabs /countsols/ /fixedvar/ /qpkktref/ donotbranch "
            "/(super)?indicator/ rapidlearning/apply "
            # Guards against cuts and reductions that are numerically unsafe:
            "coef(ratio|quot) (aggr|activity)quot aggr(tol|normscale) (weight|max)range /away$ forcecuts rowfac "
            "conditionlimit numericslimit markowitz coeffbound lpcoef activitydelta",
            CRASH: "successfactor=(0|-1)$",
            OUTPUT: "^reading/ ^write/ ^visual/ ^table/ ^certificate/ catchctrlc lpinfo completiontype=r",
            CLOCK: "^timing/",
            UNUSED: "benders ^decomposition/ reopt ^compression/ ^pricing/ ^iis/ exact ^concurrent/ ^parallel/ "
            "^solvingphases/ /nonlinear/ ^nlhdlr/ ^nlpi?/ ^expr/ ^memory/",
        },
    ),
    "cplex": Rules(
        "timelimit",
        "threads",
        {
            PROOF: r"tolerances\.(?!(abs)?mipgap) convergetol cutoff obj$ objrange growth ^optimalitytarget "
            "^solutiontype crossover",
            OUTPUT: r"^output\. ^record ^workdir \.file$ ^read\.(?!scale)",
            CLOCK: "^clocktype",
            ABORTS: r"\.iterations?$ singularity",
            UNUSED: r"^(benders|conflict|feasopt|multiobjective|tune)\. \.pool\. populate",
        },
    ),
    "gurobi": Rules(
        "TimeLimit",
        "Threads",
        {
            REMOTE: "^CS ^Cloud ^WLS ^Worker Server Job ^TSPort ^LicenseID ^UserName",
            PROOF: "Tol$ ^Cutoff ^ObjScale Target$ ^Func BigM$ ^Crossover$",
            OUTPUT: "[fF]ile ^Log ^Output ^Record ^JSON ^IgnoreNames",
            f"{ABORTS}. Use SoftMemLimit": "^MemLimit",
            UNUSED: "^Tune ^Pool ^IIS ^MultiObj ^NLBar Number$ ^Lazy ^UpdateMode ^ThreadLimit",
        },
    ),
}
