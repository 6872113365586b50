"""Bounds on class sizes for snapshots, whose numbers of vertices differ."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from shcopt.io.class_names import Mention
from shcopt.io.sizes import SizeRequest, size_requests
from shcopt.io.vertex_lookup import VertexFinder
from shcopt.problem.errors import InputError
from shcopt.problem.instance import FREE, Instance
from shcopt.problem.size_requests import ClassBound, with_sizes
from shcopt.problem.sizes import Sizes

HUGE = 10**9  # vertices, of which any share outweighs any count


class SizeRules:
    """A share is of the vertices that are present. Bounds that a snapshot can't meet are loosened until it can."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        given: Any = [options.get(key) for key in ("min_size", "max_size", "sizes", "encoding")]
        self._requests = cache(lambda n: size_requests(n, *given))

    def classes(self) -> list[Mention]:
        return [request.colour for request in self._requests(1) if request.colour is not None]

    def checked(self, everyone: Instance) -> Instance:
        """The instance, marked as having sizes if any are asked for. Refuses bounds that contradict each other."""
        if not self._requests(1) or not everyone.k:
            return everyone
        small, large = (np.greater(*_ends(everyone.colours, self._requests(n))) for n in (1, HUGE))
        if (wrong := small & large).any():
            raise InputError(f"colour {everyone.colours[wrong.argmax()]!r} needs more vertices than it may have")
        return replace(everyone, sizes=Sizes((0,) * everyone.k, (everyone.n,) * everyone.k))

    def applied(self, instance: Instance, source: Instance) -> tuple[Instance, str]:
        """Also under the sizes that its `source` had. With it comes a note of what was loosened."""
        n, requests = instance.n, self._requests(instance.n)
        if source.sizes is not None:
            own = zip(source.colours, *source.sizes, strict=True)
            requests = [*requests, *(SizeRequest(Mention(name, ""), *ends) for name, *ends in own)]
        if not requests:
            return instance, ""
        asked_least, asked_most = _ends(instance.colours, requests)
        seeded = np.bincount(instance.precolour[instance.precolour != FREE], minlength=instance.k)
        least, most = np.minimum(asked_least, np.minimum(asked_most, n)), np.maximum(asked_most, seeded)
        while np.maximum(least, seeded).sum() > n:
            least = (least - 1).clip(0)
        most = most + max(0, -((most.sum() - n) // instance.k))
        changes = (("least", "lowered", (asked_least - least).max()), ("greatest", "raised", (most - asked_most).max()))
        note = " and ".join(f"the {end} sizes were {how} by up to {by}" for end, how, by in changes if by)
        bounds = map(ClassBound, range(instance.k), least.tolist(), most.tolist())
        return with_sizes(instance, bounds), note and f"its {n:,} vertices can't meet the sizes, so {note}"


def _ends(colours: tuple[str, ...], requests: list[SizeRequest]) -> tuple[Any, Any]:
    finder, least, most = VertexFinder(colours), np.zeros(len(colours), np.int64), np.full(len(colours), HUGE, np.int64)
    for colour, low, high in requests:
        if (some := slice(None) if colour is None else finder.find(colour.name)) is not None:
            least[some] = np.maximum(least[some], min(low or 0, HUGE))
            most[some] = np.minimum(most[some], HUGE if high is None else min(high, HUGE))
    return least, most
