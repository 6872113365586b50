"""One cooling: sweeps at a falling temperature, and then a quench."""

import numpy as np

from shcopt.compiled.primitives import Rng
from shcopt.heuristics.anneal.balance import balance_of
from shcopt.heuristics.anneal.fitting import fit
from shcopt.heuristics.anneal.landscape import UNIT, Landscape, Solution
from shcopt.heuristics.anneal.moves import run_sweeps
from shcopt.heuristics.anneal.prospects import Flags
from shcopt.heuristics.anneal.schedule import Schedule
from shcopt.heuristics.anneal.walk import LOST, WEIGHT, begin, charge, end
from shcopt.problem.instance import Ints, read_only
from shcopt.problem.pausing import Steps, pausable

COLD = 0.05  # the temperature of the quench, in which all weights are at rest
FAVOUR = 20  # the first weight of a favoured goal
FIRM = 0.2  # the penalty parameter of the quench


@pausable
def cool(
    landscape: Landscape,
    start: Solution,
    schedule: Schedule,
    sweeps: float,
    rng: Rng,
    halt: Ints,
    favoured: Flags | None = None,
) -> Steps[Solution]:
    """The best colouring met if it beats the start, and else the best met in the quench.

    That one may be worse than the start as a whole but better in parts, which recombination can take. `sweeps` is a
    measure of work that is the same for every schedule. The start must be within any sizes, and so is the result.
    """
    walk = begin(landscape, start, landscape.energies(schedule.step, schedule.reach, schedule.cohesion))
    span = 1.0
    if schedule.last_value:  # the penalty on sizes stays in goals of the first value, or they would overrule it
        span, values = schedule.first_value / schedule.last_value, np.maximum(walk.value, int(schedule.last_value))
        walk = walk._replace(unit=UNIT * WEIGHT * schedule.first_value, value=read_only(values, np.int64))
        schedule = schedule._replace(fall=schedule.fall / span)
    if favoured is not None:
        walk.weights[favoured] *= FAVOUR
    balance, best = balance_of(landscape, start.colours), start.colours.copy()

    def run(share: float, schedule: Schedule) -> Steps[None]:
        effort, state, among = share * sweeps * landscape.sweep_work, np.zeros(5), (landscape.visits, landscape.palette)
        while run_sweeps(
            walk, landscape.arcs, balance, *among, best, effort, schedule, rng, halt, state, landscape.pause_work
        ):
            charge(landscape, walk)
            yield

    loose = min(schedule.loose * len(landscape.palette) / landscape.instance.n, schedule.tight)
    pace = min(max(schedule.pace, 2 / sweeps), 1.0)
    yield from run(1 - schedule.quench, schedule._replace(hot=landscape.warmth * schedule.hot, pace=pace, loose=loose))
    if walk.counters[LOST] > 0:
        walk.energy[:], walk.weights[:] = landscape.quench_energies, WEIGHT
        if landscape.ceiling - walk.counters[LOST] == start.happy:
            walk.counters[LOST] = landscape.ceiling + 1
        calm = {"wild": schedule.wild * landscape.sized, "roam": min(schedule.roam, 0.2), "pressure": 0.0}
        quench = schedule._replace(hot=landscape.warmth * COLD / span, fall=1.0, loose=FIRM, tight=FIRM, **calm)
        yield from run(schedule.quench, quench)
    last, found = end(landscape, walk), landscape.point(best)
    if balance is not None and balance.violation[0] and not halt[0]:
        last = yield from fit.steps(landscape, last, halt)
        if last.happy > landscape.ceiling - walk.counters[LOST]:
            return last
    return found
