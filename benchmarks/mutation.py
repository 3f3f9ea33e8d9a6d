"""Mutation testing. cosmic-ray changes one operator, constant, condition or decorator at a time.

The encoders, biases, trees and formulas are judged by `dkproof prove` alone, and the RTL prover by
its tests. It works on a copy of the package, and prints each survivor and the score.
A full run takes many hours, so `--sample N` judges N mutants, drawn by `--seed`.
"""

import argparse
import ast
import compileall
import difflib
import os
import resource
import shutil
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from itertools import islice
from pathlib import Path
from random import Random

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from mutation_by_tests import Tests

ROOT = Path(__file__).parents[1]

# These claims run first, because they catch most of a file's mutants. The whole job follows.
FIRST_CLAIMS = {
    "impl/paper/phrases.py": ["sliding"],
    "impl/paper/stuffing.py": ["stuffing"],
    "impl/paper/flipping.py": ["flipping"],
    "impl/paper/sliding.py": ["sliding"],
    "impl/paper/unbounded.py": ["infinite-k"],
    "impl/paper/blocks.py": ["any-chain", "interleaved.table", "chain.table"],
    "impl/paper/families.py": ["sliding.table", "infinite-k.table", "chain.table"],
    "impl/automata/stream.py": ["streams.long", "streams"],
    "impl/automata/derived_decoder.py": ["classic"],
    "impl/automata/subsets.py": ["classic"],
    "impl/codec/rans.py": ["dt"],
    "impl/design/biases.py": ["biases", "chain.optimal"],
    "impl/codec/fixed_biases.py": ["biases"],
    "impl/codes/paper_code.py": ["biases"],
    "impl/trees/steps.py": ["biases.tree", "trees.coders"],
    "spec/split_tree.py": ["biases.tree", "biases.one-dt", "trees.coders"],
    "spec/paper/formulas.py": ["capacity", "theorem-3"],
    "spec/burst.py": ["streams.text", "sliding"],
}
# The RTL prover's trusted folders, each with the tests that judge it.
BY_TESTS = {
    "proofs/rtl/kernel": ["tests/proofs/rtl/kernel"],
    "proofs/rtl/frontend": ["tests/proofs/rtl/frontend"],
    "proofs/rtl/model/claims": ["tests/proofs/rtl/model"],
}
OUTCOMES = {0: "survived", 1: "refuted", 3: "unknown"}
CRASHED = "crashed or endless"
# Processor time, so that a busy machine cannot make a harmless mutant look endless.
CPU_SECONDS = 10
MEMORY_BYTES = 3 * 2**30


def without_annotations(source: str) -> str:
    tree = ast.parse(source)
    for node in ast.walk(tree):
        for field in ("annotation", "returns"):
            if getattr(node, field, None):
                setattr(node, field, ast.Constant(None))
    return ast.dump(tree)


def mutants(names: list[str], random: Random | None) -> Iterator[tuple[str, str]]:
    """Each distinct mutant that parses, but for those that change only a type annotation."""
    sources = {name: (ROOT / name).read_text() for name in names}
    operators = [plugins.get_operator(name) for name in sorted(plugins.operator_names())]
    places = []
    for name, source in sources.items():
        nodes = list(ast_nodes(get_ast(source)))
        for operator in (kind() for kind in operators if not kind.arguments()):
            found = sum(len(list(operator.mutation_positions(node))) for node in nodes)
            places += [(name, operator, occurrence) for occurrence in range(found)]
    if random:
        random.shuffle(places)
    seen = {without_annotations(source) for source in sources.values()}
    for name, operator, occurrence in places:
        mutant = mutate_code(sources[name], operator, occurrence)
        with suppress(SyntaxError):
            if mutant and (key := without_annotations(mutant)) not in seen:
                seen.add(key)
                yield name, mutant


def exit_code(folder: Path, claims: list[str]) -> int:
    """Run the command in a fork, which has the solvers loaded but nothing of dkproof."""
    if (child := os.fork()) == 0:
        try:
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
            sys.path.insert(0, str(folder))
            only = [f"--only={claim}" for claim in claims]
            os._exit(import_module("dkproof.cli").run(["prove", "--json", *only]))
        finally:
            os._exit(4)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def judged(folder: Path, name: str, mutant: str, judge: Callable[[], str]) -> str:
    path = folder / "dkproof" / name
    source = path.read_text()
    for text in mutant, source:
        for compiled in path.parent.glob(f"__pycache__/{path.stem}.*"):
            compiled.unlink()
        path.write_text(text)
        if text is mutant:
            outcome = judge()
    if outcome == "survived":
        changes = difflib.unified_diff(source.splitlines(), mutant.splitlines(), n=0)
        print(f"survivor in {name}", *list(changes)[2:], sep="\n  ", flush=True)
    return outcome


def by_claims(folder: Path, name: str) -> str:
    return OUTCOMES.get(exit_code(folder, FIRST_CLAIMS[name]) or exit_code(folder, []), CRASHED)


def outcomes_of(
    folder: Path, chosen: list[tuple[str, str]], given: argparse.Namespace
) -> Iterator[tuple[str, str]]:
    """Each judge first makes sure that the copy passes with no mutant in it."""
    if own := [(name, mutant) for name, mutant in chosen if name in FIRST_CLAIMS]:
        if exit_code(folder, []):
            raise SystemExit("the main job fails with no mutant in it")
        for name, mutant in own:
            yield name, judged(folder, name, mutant, partial(by_claims, folder, name))
    for part, paths in BY_TESTS.items():
        if own := [(name, mutant) for name, mutant in chosen if name.startswith(part)]:
            tests = Tests(folder, [*paths, *given.test], own)
            for number, (name, mutant) in enumerate(own):
                yield (
                    part,
                    judged(folder, name, mutant, partial(tests.outcome, number, given.seconds)),
                )


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", help="only the files under these, such as spec/")
    parser.add_argument("--sample", type=int, metavar="N", help="judge only N mutants")
    parser.add_argument(
        "--seconds",
        type=float,
        default=float("inf"),
        help="of tests, for each mutant of the RTL prover",
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--test", action="append", default=[], help="judge the RTL prover by these tests too"
    )
    files = (path for part in BY_TESTS for path in sorted((ROOT / part).rglob("*.py")))
    given, known = parser.parse_args(), [*FIRST_CLAIMS, *(str(p.relative_to(ROOT)) for p in files)]
    for path in given.paths:
        if not any(name.startswith(path) for name in known):
            parser.error(f"no file under {path} is mutated")
    if given.sample is not None and given.sample < 1:
        parser.error("--sample must be at least 1")
    given.names = [name for name in known if name.startswith(tuple(given.paths or [""]))]
    return given


def main() -> None:
    given = arguments()
    for library in ("z3", "sympy", "flint", "numpy", "rich.progress", "pyslang", "hypothesis"):
        import_module(library)
    outcomes: dict[str, Counter[str]] = defaultdict(Counter)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        shutil.copytree(ROOT / "app", folder / "dkproof")
        for layer in ("runtime", "spec", "impl", "captures", "proofs", "gate"):
            shutil.copytree(ROOT / layer, folder / "dkproof" / layer)
        compileall.compile_dir(folder, quiet=1)
        random = Random(given.seed) if given.sample else None
        chosen = [*islice(mutants(given.names, random), given.sample)]
        for name, outcome in outcomes_of(folder, chosen, given):
            outcomes[name][outcome] += 1
    for name, counts in [*sorted(outcomes.items()), ("all", sum(outcomes.values(), Counter()))]:
        print(f"{name}: {counts.total()} mutants, {dict(counts)}")


if __name__ == "__main__":
    main()
