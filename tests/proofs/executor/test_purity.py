import contextlib
import functools
import itertools

import pytest

from dkproof.proofs.executor.purity import impurity
from dkproof.spec.burst import Burst

SCOPE = {
    "contextlib": contextlib,
    "suppress": contextlib.suppress,
    "functools": functools,
    "Burst": Burst,
    "SEEN": [],
    "TABLE": {0: 1},
    "TICKS": itertools.count(),
}


def defined(source):
    scope = dict(SCOPE)
    exec(source, scope)
    return scope["f"]


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("def f(n):\n with suppress(TypeError): return n", "catches exceptions"),
        ("def f(n):\n try: return n**2\n finally: return 0", "catches exceptions"),
        ("def f(n): return contextlib.suppress", "holds contextlib"),
        ("def f(n): return isinstance(n, int)", "uses isinstance"),
        ("def f(n): return n.__class__ == int", "uses .__class__"),
        ("def f(n): return n.term", "uses .term"),
        ("def f(n): return [m is n for m in (0, 1)]", "tests identity"),
        ("def f(n):\n match n:\n  case int(): return 1", "tests a type"),
        ("def f(n):\n import time\n return time.time()", "imports"),
        ("def f(n):\n global calls\n calls = n", "changes a global"),
        ("def f(self): self.calls = 1", "changes an attribute"),
        ("def f(n): TABLE[0] = n", "changes an item"),
        ("def f(n): TABLE.update({0: n})", "uses .update"),
        ("def f(n):\n table = TABLE\n table |= {0: n}", "may change a dictionary"),
        ("def f(n): return len(SEEN)", "holds a list"),
        ("def f(n, seen=[]): seen += [n]", "holds a list"),
        ("def f(n):\n for tick in TICKS: return tick", "holds a count"),
        ("@functools.cache\ndef f(n): return n", "may keep state"),
        ("def g(n): return SEEN\ndef f(n): return g(n)", "g holds a list"),
        ("def g(m):\n def f(n):\n  nonlocal m\n  m += n\n return f\nf = g(0)", "enclosing"),
    ],
)
def test_code_outside_the_subset_is_named(source, reason):
    assert reason in impurity(defined(source))


def test_arithmetic_branches_tuples_and_tables_are_inside():
    source = "def f(n, k): return Burst(min(n, TABLE[0])).zeros if k is None else (k is None, n)"
    assert impurity(defined(source)) is None
