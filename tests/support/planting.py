"""Planting a fault in the source of a function that really runs."""

import inspect
import linecache
import sys
import textwrap
from functools import cached_property


def plant(monkeypatch, owner, name, right, wrong):
    """Recompile `owner.name` with one piece of its text replaced."""
    function = inspect.unwrap(getattr(owner, name))
    function = function.fget if isinstance(function, property) else function
    function = function.func if isinstance(function, cached_property) else function
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(right) == 1, f"{right!r} must occur once in {name}"
    if inspect.isclass(owner):
        # Outside its class body, a bare super() does not know where it is.
        source = source.replace("super()", f"super({owner.__name__}, self)")
    source, file_name, defined = source.replace(right, wrong), f"<planted {name}>", {}
    # So that the planted function has a source, as an edited one would.
    lines = source.splitlines(keepends=True)
    monkeypatch.setitem(linecache.cache, file_name, (len(source), None, lines, file_name))
    exec(compile(source, file_name, "exec"), vars(sys.modules[function.__module__]), defined)
    if isinstance(defined[name], cached_property):
        defined[name].__set_name__(owner, name)
    monkeypatch.setattr(owner, name, defined[name])
