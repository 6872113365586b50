"""Putting an instance that has been read and precoloured under the variants that the user asked for."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from shcopt.io.amounts import with_at_least, with_move_cost, with_thresholds, with_values
from shcopt.io.class_names import ClassNames, Mention
from shcopt.io.sizes import bounded, size_requests
from shcopt.io.start import read_start, started
from shcopt.io.vertex_rows import Reading
from shcopt.problem.features import Features
from shcopt.problem.instance import Instance
from shcopt.problem.problem import has_rho, pose
from shcopt.problem.variants import asked_for
from shcopt.problem.variants.shape import Stage

# For a variant whose keyword has a value that needs reading. Each takes the instance, the value and a `Reading`.
READERS: dict[Features, Callable[[Instance, Any, Reading], Instance]] = {
    Features.AT_LEAST: with_at_least,
    Features.THRESHOLDS: with_thresholds,
    Features.VALUES: with_values,
    Features.MOVES: with_move_cost,
}
NAMING = Features.COLOURS | Features.SIZES | Features.START  # read together, since each may name classes
Checked = Callable[[Instance], Iterable[Mention]]


def with_variants(
    instance: Instance, values: Mapping[str, Any], encoding: str | None = None, checked: Checked | None = None
) -> Instance:
    """Of the values, `skip_unknown` counts, and those whose keywords are taken in for a run.

    `checked` reads the classes of a colouring that is to be checked, which may name colours too.
    """
    reading = Reading(encoding, bool(values.get("skip_unknown")))
    instance = _with_classes(instance, values, reading, checked)
    for variant in asked_for(values):
        if variant.stage is Stage.RUN and variant.feature not in NAMING:
            given, reader = variant.given(values), READERS.get(variant.feature)
            instance = reader(instance, given.popitem()[1], reading) if reader else variant.applied(instance, given)
    if instance.values is not None or instance.move_cost:
        # Building the goals refuses numbers that have too many digits, whatever ρ is.
        _ = pose(instance, 0 if has_rho(instance.variants) else None).goals
    return instance


def _with_classes(instance: Instance, values: Mapping[str, Any], reading: Reading, checked: Checked | None) -> Instance:
    names, start = ClassNames(instance, values.get("colours")), None
    if checked is not None:
        names.add_checked(checked(names.settled()))
    least, most, table = map(values.get, ("min_size", "max_size", "sizes"))
    requests = size_requests(instance.n, least, most, table, reading.encoding)
    names.add_sized(request.colour for request in requests if request.colour is not None)
    if values.get("start") is not None:
        start = read_start(names.settled(), values["start"], reading)
        names.add_used(start.values())
    instance = bounded(names.settled(), requests)
    return instance if start is None else started(instance, start)
