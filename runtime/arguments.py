"""An argument of the wrong type, as an `InputError` that names it.

A function's annotations say what it takes. They are consulted only once a call has failed, so a
right call costs nothing, and a value that merely acts like the right type goes on working.
"""

import inspect
import numbers
import os
from collections import abc
from collections.abc import Callable, Iterator
from functools import partial, wraps
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, Union, cast, get_args, get_origin

from dkproof.runtime.errors import InputError, Rejected

P = ParamSpec("P")
R = TypeVar("R")

_OURS = (InputError, Rejected, MemoryError)
_COLLECTIONS = (abc.Iterable, abc.Collection, abc.Sequence)
_WORDS: dict[object, str] = {
    str: "a string",
    int: "a whole number",
    float: "a number",
    bool: "True or False",
    bytes: "bytes",
    NoneType: "None",
    os.PathLike: "a path",
    abc.Callable: "a function",
}
_ALIKE: dict[object, Any] = {
    int: numbers.Integral,
    float: numbers.Real,
    bool: object,
    bytes: bytes | bytearray | memoryview,
}


class WrongType(InputError, TypeError):
    """Callers that catch either error catch this one."""


def checked(function: Callable[P, R]) -> Callable[P, R]:
    """The function, with a plain message in place of the error that a wrong type leads to.

    >>> @checked
    ... def double(bits: str, times: int | None = 2) -> str:
    ...     return bits * times
    >>> double("01", "3")
    Traceback (most recent call last):
    dkproof.runtime.arguments.WrongType: double: times must be a whole number or None, not str
    """

    # `io.BytesIO(None)` is empty, so here a wrong type would not fail.
    takes_bytes = bytes in function.__annotations__.values()

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        explain = partial(_complaint, function, args, kwargs)
        if takes_bytes and any(value is None for value in (*args, *kwargs.values())):
            _raise_if(explain())
        try:
            result = function(*args, **kwargs)
        except _OURS:
            raise
        except Exception:
            _raise_if(explain())
            raise
        return cast(R, _lazily(result, explain)) if inspect.isgenerator(result) else result

    return call


def _lazily(items: Iterator[object], explain: Callable[[], str]) -> Iterator[object]:
    """A generator meets its arguments only when it is read."""
    try:
        yield from items
    except _OURS:
        raise
    except Exception:
        _raise_if(explain())
        raise


def _raise_if(complaint: str) -> None:
    if complaint:
        raise WrongType(complaint) from None


def _complaint(function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> str:
    try:
        signature = inspect.signature(function, eval_str=True)
    except NameError:
        # An annotation names something that only type checkers import.
        signature = inspect.signature(function)
    try:
        given = signature.bind(*args, **kwargs).arguments
    except TypeError:
        # Python's own message for a missing or unknown argument is clear.
        return ""
    for name, value in given.items():
        parameter = signature.parameters[name]
        for one in value if parameter.kind is parameter.VAR_POSITIONAL else [value]:
            if parameter.kind is not parameter.VAR_KEYWORD and not _fits(one, parameter.annotation):
                owner, wanted = function.__qualname__, _wanted(parameter.annotation)
                return f"{owner}: {name} must be {wanted}, not {_kind(one)}"
    return ""


def _fits(value: object, annotation: Any) -> bool:
    kind, parts = get_origin(annotation) or annotation, get_args(annotation)
    if kind in (Union, UnionType):
        return any(_fits(value, part) for part in parts)
    if kind is inspect.Parameter.empty or kind is Any or not isinstance(kind, type):
        return True
    if issubclass(kind, str):
        return isinstance(value, str)
    if hasattr(kind, "read"):
        return _is_binary_file(value)
    if kind in _COLLECTIONS:
        if not isinstance(value, abc.Iterable):
            return False
        return not isinstance(value, abc.Collection) or all(_fits(v, parts[0]) for v in value)
    return isinstance(value, _ALIKE.get(kind, kind))


def _is_binary_file(value: object) -> bool:
    return (hasattr(value, "read") or hasattr(value, "write")) and not hasattr(value, "encoding")


def _wanted(annotation: Any) -> str:
    kind, parts = get_origin(annotation) or annotation, get_args(annotation)
    if kind in (Union, UnionType):
        *others, last = dict.fromkeys(map(_wanted, parts))
        return f"{', '.join(others)} or {last}" if others else last
    if kind in _WORDS:
        return _WORDS[kind]
    if isinstance(kind, type) and issubclass(kind, str):
        return _WORDS[str]
    if hasattr(kind, "read"):
        return "a file opened in binary mode"
    if kind in _COLLECTIONS:
        return f"a list in which each item is {_wanted(parts[0])}"
    return f"a {getattr(kind, '__name__', kind)}"


def _kind(value: object) -> str:
    return "None" if value is None else type(value).__name__


def require_range(name: str, value: int | None, least: int, most: int) -> None:
    if value is not None and not hasattr(value, "__index__"):
        raise WrongType(f"{name} must be a whole number, not {type(value).__name__}")
    if value is not None and not least <= value <= most:
        raise InputError(f"{name} must be from {least} to {most:,}, not {value}")
