"""Mutation testing with `dkproof prove` as the only judge. cosmic-ray makes the mutants.

Usage: python benchmarks/mutation.py [FILE...], where FILE is a key of FIRST_CLAIMS.
It works on a copy of the package, and prints each survivor and the score.
"""

import ast
import compileall
import difflib
import os
import resource
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from importlib import import_module
from itertools import count
from pathlib import Path

from cosmic_ray import plugins
from cosmic_ray.mutating import mutate_code

ROOT = Path(__file__).parents[1]

# These claims run first, because they catch most of a file's mutants. The whole job follows.
FIRST_CLAIMS = {
    "paper/phrases.py": ["sliding"],
    "paper/stuffing.py": ["stuffing"],
    "paper/flipping.py": ["flipping"],
    "paper/sliding.py": ["sliding"],
    "paper/unbounded.py": ["infinite-k"],
    "paper/blocks.py": ["any-chain", "interleaved.table", "chain.table"],
    "paper/families.py": ["sliding.table", "infinite-k.table", "chain.table"],
    "automata/stream.py": ["classic", "streams"],
    "automata/derived_decoder.py": ["classic"],
    "codec/rans.py": ["dt"],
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


def mutants(source: str) -> Iterator[str]:
    """Each distinct mutant that parses, but for those that change only a type annotation."""
    seen = {without_annotations(source)}
    for name in plugins.operator_names():
        operator = plugins.get_operator(name)
        for occurrence in () if operator.arguments() else count():
            if (mutant := mutate_code(source, operator(), occurrence)) is None:
                break
            try:
                key = without_annotations(mutant)
            except SyntaxError:
                continue
            if key not in seen:
                seen.add(key)
                yield mutant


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


def judge_file(folder: Path, name: str) -> Counter[str]:
    path = folder / "dkproof" / "impl" / name
    source, outcomes = path.read_text(), Counter[str]()
    for compiled in path.parent.glob(f"__pycache__/{path.stem}.*"):
        compiled.unlink()
    for mutant in mutants(source):
        path.write_text(mutant)
        code = exit_code(folder, FIRST_CLAIMS[name]) or exit_code(folder, [])
        outcomes[OUTCOMES.get(code, CRASHED)] += 1
        if code == 0:
            changes = difflib.unified_diff(source.splitlines(), mutant.splitlines(), n=0)
            print(f"survivor in {name}", *list(changes)[2:], sep="\n  ", flush=True)
    path.write_text(source)
    return outcomes


def main(names: list[str]) -> None:
    for library in ("z3", "sympy", "flint", "numpy", "rich.progress"):
        import_module(library)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        shutil.copytree(ROOT / "app", folder / "dkproof")
        for layer in ("spec", "impl", "proofs"):
            shutil.copytree(ROOT / layer, folder / "dkproof" / layer)
        compileall.compile_dir(folder, quiet=1)
        sys.dont_write_bytecode = True
        if exit_code(folder, []):
            raise SystemExit("the job fails with no mutant in it")
        total = Counter[str]()
        for name in names:
            total += (outcomes := judge_file(folder, name))
            print(f"{name}: {outcomes.total()} mutants, {dict(outcomes)}", flush=True)
    print(f"all: {total.total()} mutants, {dict(total)}")


if __name__ == "__main__":
    main(sys.argv[1:] or list(FIRST_CLAIMS))
