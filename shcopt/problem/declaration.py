"""What a formulation or a program says of itself. A plain function says nothing, and is given every variant."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from shcopt.problem.errors import InputError, unknown
from shcopt.problem.features import Features
from shcopt.problem.variants import VARIANTS

if TYPE_CHECKING:
    from shcopt.problem.task import Task

Keywords = tuple[tuple[str, ...], bool]  # the names of a method's parameters, and whether it takes any others too
FEATURE_NAMES = {str(variant.feature.name).lower(): variant.feature for variant in VARIANTS}


class Declaration:
    name: str  # in records and keys, unless the method is given as "module:name"
    label: str | None  # in tables and figures
    takes: Features  # a run on a problem with any other feature is skipped
    uses_solver: ClassVar[bool] = False  # it is a model for a back end, and so an exact method

    def version(self) -> object:
        """All that decides what a run does, and so not the label. A store makes its runs again once this changes."""
        raise NotImplementedError

    def keywords(self) -> Keywords:
        raise NotImplementedError

    def check_parameters(self, given: Mapping[str, Any]) -> None:
        """Raise InputError, before any run, if one is missing or has no use."""

    def warm_up(self, task: "Task", /, **parameters: Any) -> None:
        """Called in the run's own process, before its clock starts."""


def features_named(names: str | Iterable[str]) -> Features:
    """From a user's `takes`."""
    if not isinstance(names, Iterable):
        raise InputError(f"takes is a list from {', '.join(FEATURE_NAMES)}, not {names!r:.60}")
    features = Features.NONE
    for name in [names] if isinstance(names, str) else map(str, names):
        if name not in FEATURE_NAMES:
            raise unknown("variant", name, FEATURE_NAMES)
        features |= FEATURE_NAMES[name]
    return features | Features.START if Features.MOVES in features else features


def names_of(features: Features) -> list[str]:
    return [name for name, feature in FEATURE_NAMES.items() if feature in features]


def checked_label(label: object) -> str | None:
    if label is None or (isinstance(label, str) and label.strip()):
        return label
    raise InputError(f"a label is text that isn't blank, not {label!r:.60}")


def name_of(method: Callable[..., Any]) -> str:
    """A partial goes by its function's name, and any other object without one by its class's."""
    return getattr(method, "__name__", None) or getattr(method, "func", type(method)).__name__


def keywords_of(function: Callable[..., Any]) -> Keywords:
    """Of a function whose first argument is the task."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # it has no signature to read
        return (), True
    named = (one.name for one in parameters[1:] if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY))
    return tuple(named), any(one.kind is one.VAR_KEYWORD for one in parameters)
