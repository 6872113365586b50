"""What each goal could reach if every free vertex helped it. This gives both a bound and Greedy's colour."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from shcopt.problem.goals import Goals
from shcopt.problem.instance import FREE, Instance

Flags = NDArray[np.bool_]


def prospects(instance: Instance, goals: Goals) -> tuple[Flags, NDArray[Any]]:
    """Which goals some colouring meets; and by colour, the score if all free vertices take it, less a constant."""
    k, own = instance.k, instance.precolour[goals.owner]
    arcs = (instance.precolour != FREE).take(goals.head).nonzero()[0]  # those to precoloured vertices
    keys = (goals.first.searchsorted(arcs, "right") - 1) * k + instance.precolour[goals.head[arcs]]
    order = keys.argsort(kind="stable")
    keys, new = keys[order], np.ones(len(arcs), np.bool_)
    np.not_equal(keys[1:], keys[:-1], out=new[1:])
    starts = new.nonzero()[0]

    # For each pair of a goal and a colour, `given` is the weight of the arcs to vertices precoloured with it.
    goal, colour = np.divmod(keys[starts], k)
    given = np.add.reduceat(np.ones_like(arcs) if goals.weight is None else goals.weight[arcs[order]], starts)
    lack = goals.need - goals.totals  # with the help of the free vertices alone
    np.add.at(lack, goal, given)
    anyhow = lack <= 0
    enough = (given >= lack[goal]) & ((own[goal] == FREE) | (own[goal] == colour))
    feasible = anyhow.copy()
    feasible[goal[enough]] = True

    # A precoloured owner's goal gains from its own colour, unless it is met without any free vertex.
    gaining = feasible & (own != FREE) & (goals.need > 0)
    gaining[goal[enough & (given >= goals.need[goal])]] = False
    # A free owner's goal gains from each colour that is enough, unless any would do.
    enough &= (own[goal] == FREE) & ~anyhow[goal]
    values = goals.values
    return feasible, np.bincount(own[gaining], values[gaining], k) + np.bincount(
        colour[enough], values[goal[enough]], k
    )
