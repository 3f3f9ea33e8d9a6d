"""The part of Python in which code may be written, if a proof is to run it on symbols.

One step says something about all steps only if the step function remembers nothing. And a symbol
stands for a number only if the code cannot tell them apart, or catch the executor's refusal. So
the bytecode of all that a value can reach is read, and only names known to be harmless pass.
"""

import dis
import inspect
import sys
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, cached_property
from types import BuiltinMethodType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from dkproof.proofs.executor.terms import Term

_BUILTINS = (
    "abs all any bool divmod enumerate int len max min range reversed sorted str sum super tuple "
    "zip AssertionError ValueError"
)
_METHODS = "_replace bit_count bit_length count get index items join keys values"
"""Of integers, tuples, strings and dictionaries. None changes its object."""

_FORBIDDEN = {
    "PUSH_EXC_INFO": "catches exceptions",
    "STORE_GLOBAL": "changes a global",
    "STORE_ATTR": "changes an attribute",
    "STORE_SUBSCR": "changes an item",
    "STORE_SLICE": "changes a slice",
    "DELETE_": "deletes something",
    "IMPORT_": "imports",
    "MATCH_": "tests a type",
    "LOAD_BUILD_CLASS": "defines a class",
}
_GENERATED = (
    "__init__ __new__ __repr__ __eq__ __hash__ __setattr__ __delattr__ __getnewargs__ __replace__ "
    "__annotate_func__ _asdict _make _replace"
)
"""What `dataclass` and `NamedTuple` write."""


class Impure(Exception):
    """Some code is outside the subset. The message names it, and says why."""


def impurity(*roots: object) -> str | None:
    """Why these functions, classes or objects are outside the subset. None if they are inside."""
    walk = _Walk()
    try:
        for root in roots:
            walk.value(root, "the code")
        for name, user in walk.attributes_read.items():
            if name not in walk.attributes_defined:
                raise Impure(f"{user} uses .{name}, which is not modelled")
    except Impure as error:
        return str(error)
    return None


def instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """Those of a function, and of the lambdas and comprehensions in it."""
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from instructions(constant)


@cache
def _names_in(code: CodeType) -> tuple[frozenset[str], frozenset[str]]:
    """The globals and the attributes that some code reads, if all its statements are allowed."""
    global_names, attributes, after_none = set(), set(), False
    for step in instructions(code):
        faults = [fault for name, fault in _FORBIDDEN.items() if step.opname.startswith(name)]
        if step.opname == "IS_OP" and not after_none:
            faults.append("tests identity")
        if step.opname == "STORE_DEREF" and step.argval in code.co_freevars:
            faults.append("changes a variable of an enclosing function")
        if step.opname == "BINARY_OP" and step.argrepr == "|=":
            faults.append("may change a dictionary")
        if faults:
            raise Impure(f"{code.co_qualname} {faults[0]}")
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            global_names.add(step.argval)
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR"):
            attributes.add(step.argval)
        after_none = step.opname == "LOAD_CONST" and step.argval is None
    return frozenset(global_names), frozenset(attributes)


class _Walk:
    def __init__(self) -> None:
        self._seen: dict[int, object] = {}
        self.attributes_defined = set(_METHODS.split())
        self.attributes_read: dict[str, str] = {}

    def value(self, value: Any, holder: str) -> None:
        if value is None or isinstance(value, int | str | Fraction | range | Term):
            return
        if id(value) in self._seen:
            return
        self._seen[id(value)] = value
        if isinstance(value, FunctionType):
            self._function(value)
        elif isinstance(value, type):
            self._class(value, holder)
        elif _is_frozen(value):
            self._frozen_object(value, holder)
        else:
            for part in _parts(value, holder):
                self.value(part, holder)

    def _function(self, function: FunctionType) -> None:
        name, scope = function.__qualname__, function.__globals__
        global_names, attributes = _names_in(function.__code__)
        self.attributes_read |= dict.fromkeys(sorted(attributes), name)
        held = [function.__defaults__, function.__kwdefaults__]
        held += [cell.cell_contents for cell in function.__closure__ or ()]
        for each in sorted(global_names):
            if each not in scope:
                if each not in _BUILTINS.split():
                    raise Impure(f"{name} uses {each}, which is not modelled")
            elif isinstance(module := scope[each], ModuleType) and _is_ours(module.__name__):
                members = attributes & vars(module).keys()
                self.attributes_defined |= members
                held += [vars(module)[member] for member in sorted(members)]
            else:
                held.append(scope[each])
        for value in held:
            self.value(value, name)

    def _frozen_object(self, value: Any, holder: str) -> None:
        """What ran once to build it is over, so only the values that it left matter."""
        cached = inspect.getmembers(type(value), lambda each: isinstance(each, cached_property))
        constants = {name: getattr(value, name) for name, _ in cached} | vars(value)
        self.attributes_defined |= constants.keys()
        self._class(type(value), holder, skip=("__post_init__", *dict(cached)))
        for name, constant in constants.items():
            self.value(constant, f"{type(value).__name__}.{name}")

    def _class(self, kind: type, holder: str, skip: tuple[str, ...] = ()) -> None:
        if not _is_ours(kind.__module__):
            if kind not in (tuple, frozenset, Fraction):
                raise Impure(f"{holder} uses {kind.__name__}, which is not modelled")
            return
        if issubclass(kind, Exception):
            return
        for base in (base for base in kind.__mro__ if _is_ours(base.__module__)):
            self.attributes_defined |= inspect.get_annotations(base).keys()
            for name, member in vars(base).items():
                if name not in skip and not _is_machinery(base, name, member):
                    self.attributes_defined.add(name)
                    self.value(member, f"{base.__name__}.{name}")


def _is_ours(module: str) -> bool:
    return module.startswith(("dkproof.runtime.errors", "dkproof.spec", "dkproof.impl"))


def _is_frozen(value: Any) -> bool:
    return hasattr(type(value), "__dataclass_params__") and value.__dataclass_params__.frozen


def _is_machinery(kind: type, name: str, member: Any) -> bool:
    """Whether Python put this member into the class, and its author did not."""
    function = getattr(member, "__func__", member)
    if isinstance(function, FunctionType):
        written_here = function.__code__.co_filename == sys.modules[kind.__module__].__file__
        return name in _GENERATED.split() and not written_here
    bookkeeping = name in ("_abc_impl", "_field_defaults", "_is_protocol")
    return bookkeeping or name.startswith("__") or name in getattr(kind, "_fields", ())


def _parts(value: Any, holder: str) -> list[Any]:
    """What an object holds, if nothing in the subset can change it."""
    if isinstance(value, tuple | frozenset):
        return [type(value), *value]
    if type(value) is dict:
        return [*value, *value.values()]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, MethodType):
        return [value.__self__, value.__func__]
    if isinstance(value, BuiltinMethodType) and value.__name__ == "__getitem__":
        return [value.__self__]
    what = getattr(value, "__name__", f"a {type(value).__name__}")
    raise Impure(f"{holder} holds {what}, which may keep state or is not modelled")
