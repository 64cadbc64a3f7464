"""Refuses a public function's argument that is the wrong kind of thing, such as a study in place of its scenario."""

import inspect
import os
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, get_args, get_origin

from gssw_core.foundation.errors import InputError

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")
_IN_WORDS = {NoneType: "None", str: "text", bool: "True or False", os.PathLike: "a path", Iterable: "a list"}


def checking_kinds(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Make a function refuse arguments of the wrong type. It must check numbers and choices itself."""
    accepted = {name: _kinds(each.annotation) for name, each in inspect.signature(function).parameters.items()}

    @wraps(function)
    def checked(*arguments: _Parameters.args, **options: _Parameters.kwargs) -> _Result:
        for name, value in (*zip(accepted, arguments, strict=False), *options.items()):
            if (kinds := accepted.get(name)) and not isinstance(value, kinds):
                wanted = " or ".join(_IN_WORDS.get(kind, f"a {kind.__name__}") for kind in kinds)
                raise InputError(name, f"must be {wanted}, not {'None' if value is None else type(value).__name__}")
        return function(*arguments, **options)

    return checked


def _kinds(annotation: Any) -> tuple[type, ...]:
    """Empty if the argument is not checked here."""
    parts = get_args(annotation) if isinstance(annotation, UnionType) else (annotation,)
    kinds = [get_origin(part) or part for part in parts]
    if not all(isinstance(kind, type) and kind not in (int, float) for kind in kinds):
        return ()
    return tuple(Iterable if kind is Sequence else kind for kind in kinds)  # an array is no Sequence
