"""Putting an instance that has been read and precoloured under the variants that the user asked for."""

from collections.abc import Callable, Mapping
from typing import Any

from shcopt.io.sizes import sized
from shcopt.problem.features import Features
from shcopt.problem.instance import Instance
from shcopt.problem.variants import asked_for
from shcopt.problem.variants.shape import Stage

# For a variant whose values name vertices, colours or files. Each takes the instance, the values and an encoding.
READERS: dict[Features, Callable[[Instance, Mapping[str, Any], str | None], Instance]] = {
    Features.SIZES: lambda instance, given, encoding: sized(
        instance, given.get("min_size"), given.get("max_size"), given.get("sizes"), encoding
    ),
}


def with_variants(instance: Instance, values: Mapping[str, Any], encoding: str | None = None) -> Instance:
    """Of the values, those count whose keywords are taken in for a run."""
    for variant in asked_for(values):
        if variant.stage is Stage.RUN:
            given, reader = variant.given(values), READERS.get(variant.feature)
            instance = reader(instance, given, encoding) if reader else variant.applied(instance, given)
    return instance
