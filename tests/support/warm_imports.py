"""What the server of `warm_commands` imports before it forks."""

import gc
from importlib import import_module

import dkproof
from dkproof.cli import COMMANDS

for name in dkproof.__all__:
    getattr(dkproof, name)
for name in (*(f"commands.{each}" for each in COMMANDS), "reports.page", "reports.capture_page"):
    import_module(f"dkproof.{name}")
for name in ("hypothesis.strategies", "rich.progress", "rich.table", "sympy", "z3"):
    import_module(name)
# A collection in a fork would otherwise touch, and so copy, every page.
gc.freeze()
