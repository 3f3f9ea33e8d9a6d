"""Judging mutants of the RTL prover by its tests. Each meets only the tests that run its line."""

import ast
import json
import os
import signal
import sys
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SLOWDOWN, SPARE_SECONDS = 5, 20
"""A test that takes so much longer than with no mutant counts as endless."""

_PROBE = """
def _probe(number, seen=set()):
    import os
    if (hit := f"{number} {os.environ.get('PYTEST_CURRENT_TEST', '')}\\n") not in seen:
        seen.add(hit)
        with open(os.environ["MUTATION_HITS"], "a") as file:
            file.write(hit)
"""


def first_change(source: str, mutant: str) -> int:
    pairs = zip(source.splitlines(), mutant.splitlines(), strict=False)
    return next(number for number, (old, new) in enumerate(pairs, 1) if old != new)


def _probed(source: str, lines: dict[int, int]) -> str:
    """The statements in functions that hold these lines each record that they run."""
    tree = ast.parse(source)
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    blocks = {
        id(block): block
        for function in functions
        for node in ast.walk(function)
        for block in (getattr(node, "body", None), getattr(node, "orelse", None))
        if isinstance(block, list)
    }
    for number, line in lines.items():
        holders = [
            (statement.end_lineno - statement.lineno, block, statement)
            for block in blocks.values()
            for statement in block
            if statement.lineno <= line <= statement.end_lineno
        ]
        if holders:
            _, block, statement = min(holders, key=lambda holder: holder[0])
            probe = ast.parse(f"_probe({number})").body[0]
            block.insert(block.index(statement), ast.increment_lineno(probe, -1))
    return _PROBE + ast.unparse(tree)


class _Plugin:
    def __init__(self, order: Sequence[str], seconds: dict[str, float], result: Path) -> None:
        self._order, self._seconds, self._result = order, seconds, result
        self._found: dict = {"seconds": defaultdict(float), "failed": []}

    def pytest_collection_modifyitems(self, items):
        if self._order:
            by_id = {item.nodeid: item for item in items}
            items[:] = [by_id[test] for test in self._order if test in by_id]

    def pytest_runtest_logstart(self, nodeid):
        if self._order:
            signal.alarm(int(SLOWDOWN * self._seconds[nodeid]) + SPARE_SECONDS)

    def pytest_runtest_logreport(self, report):
        self._found["seconds"][report.nodeid] += report.duration
        self._found["failed"] += [report.nodeid] * report.failed

    def pytest_sessionfinish(self, exitstatus):
        self._result.write_text(json.dumps(self._found | {"status": int(exitstatus)}))


class Tests:
    def __init__(self, folder: Path, paths: Sequence[str], mutants: Sequence[tuple[str, str]]):
        """The tests run once with no mutant, to see that they pass and which lines each runs."""
        self._folder, self._seconds = folder, {}
        self._kills: Counter[str] = Counter()
        files: dict[Path, dict[int, int]] = defaultdict(dict)
        for number, (name, mutant) in enumerate(mutants):
            path = folder / "dkproof" / name
            files[path][number] = first_change(path.read_text(), mutant)
        sources = {path: path.read_text() for path in files}
        probed = {path: _probed(sources[path], lines) for path, lines in files.items()}
        self._probes = {n for path in files for n in files[path] if f"_probe({n})" in probed[path]}
        (hits := folder / "hits").write_text("")
        os.environ["MUTATION_HITS"] = str(hits)
        for path, text in probed.items():
            path.write_text(text)
        found = self._run(paths, ())
        for path, text in sources.items():
            path.write_text(text)
        if not found or found["status"]:
            raise SystemExit(f"the tests fail with no mutant in them: {found and found['failed']}")
        self._seconds = found["seconds"]
        self._covering: dict[int, set[str]] = defaultdict(set)
        for hit in hits.read_text().splitlines():
            number, _, test = hit.partition(" ")
            test = test.rpartition(" (")[0]
            self._covering[int(number)].update([test] if test else self._seconds)

    def outcome(self, number: int, seconds: float) -> str:
        """Of the mutant that is now in place. Quick tests, and those that often kill, go first.

        It meets only as many as take so many seconds with no mutant, and at least one.
        """
        tests = self._covering[number] if number in self._probes else self._seconds
        if not tests:
            return "survived"
        order = sorted(tests, key=lambda test: (self._seconds[test] + 0.1) / 3 ** self._kills[test])
        spent = accumulate(self._seconds[test] for test in order)
        order = order[: 1 + sum(total < seconds for total in spent)]
        found = self._run(sorted({test.partition("::")[0] for test in order}), order)
        self._kills.update(found["failed"] if found else ())
        return (
            "crashed or endless"
            if not found
            else "failed a test"
            if found["status"]
            else "survived"
        )

    def _run(self, paths: Sequence[str], order: Sequence[str]) -> dict | None:
        """In a fork, which has the libraries loaded but nothing of dkproof."""
        (result := self._folder / "result").unlink(missing_ok=True)
        if (child := os.fork()) == 0:
            try:
                os.setpgid(0, 0)
                os.chdir(ROOT)
                for stream in (1, 2):
                    os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
                signal.alarm(10 * SPARE_SECONDS * bool(order))
                sys.path.insert(0, str(self._folder))
                os.environ["PYTHONPATH"] = str(self._folder)
                options = ["-q", "--tb=no", "-p", "no:cacheprovider", *["-x"] * bool(order)]
                pytest.main([*options, *paths], [_Plugin(order, self._seconds, result)])
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        with suppress(ProcessLookupError):
            os.killpg(child, signal.SIGKILL)
        return json.loads(result.read_text()) if result.exists() else None
