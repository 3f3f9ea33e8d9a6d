"""Planting a fault in the source of a function that really runs."""

import inspect
import sys
import textwrap


def plant(monkeypatch, owner, name, right, wrong):
    """Recompile `owner.name` with one piece of its text replaced."""
    function = inspect.unwrap(getattr(owner, name))
    function = function.fget if isinstance(function, property) else function
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(right) == 1, f"{right!r} must occur once in {name}"
    if inspect.isclass(owner):
        # Outside its class body, a bare super() does not know where it is.
        source = source.replace("super()", f"super({owner.__name__}, self)")
    defined = {}
    exec(source.replace(right, wrong), vars(sys.modules[function.__module__]), defined)
    monkeypatch.setattr(owner, name, defined[name])
