import ast
import doctest
import pkgutil
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

import dkproof

ROOT = Path(__file__).parents[1]
KERNEL = "proofs/rtl/kernel"
TRUSTED = ("circuit", "frontend", "model", "kernel")
STEP_FILES = ["phrases", "stuffing", "flipping", "sliding", "unbounded", "blocks"]
MAY_IMPORT = {
    "runtime": {"runtime"},
    "spec": {"runtime", "spec"},
    "impl": {"runtime", "spec", "impl"},
    "captures": {"runtime", "spec", "impl", "captures"},
    "proofs": {"runtime", "spec", "impl", "captures", "proofs"},
    "gate": {"runtime", "spec", "impl", "captures", "gate"},
}


def nodes(layer):
    for path in (ROOT / layer).rglob("*.py"):
        yield from ((path, node) for node in ast.walk(ast.parse(path.read_text())))


def imports(folder):
    for path, node in nodes(folder):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from ((path, prefix + alias.name) for alias in node.names)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way_and_only_the_app_prints(layer):
    allowed = tuple(f"dkproof.{name}" for name in MAY_IMPORT[layer])
    for path, name in imports(layer):
        assert not name.startswith("dkproof") or name.startswith(allowed), path
        assert not name.startswith(("click", "rich")), path
    for path, node in nodes(layer):
        assert not (isinstance(node, ast.Name) and node.id == "print"), path


@pytest.mark.parametrize("name", [*(f"paper/{name}" for name in STEP_FILES), "codec/rans"])
def test_step_functions_cannot_tell_a_term_from_an_integer(name):
    for node in ast.walk(ast.parse((ROOT / "impl" / f"{name}.py").read_text())):
        assert not isinstance(node, ast.Is | ast.IsNot | ast.Match | ast.Try | ast.Global)
        assert getattr(node, "id", "") not in ("isinstance", "type", "id", "hasattr", "getattr")


def module_names():
    for package in ("dkproof", *(f"dkproof.{layer}" for layer in MAY_IMPORT)):
        yield package
        found = pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
        yield from (module.name for module in found if not module.name.endswith("__main__"))


def test_every_example_in_a_docstring_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = [doctest.testmod(import_module(name)) for name in module_names()]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 20


def test_every_public_name_exists_and_every_function_has_an_example():
    for name in dkproof.__all__:
        value = getattr(dkproof, name)
        assert isinstance(value, type) or ">>>" in value.__doc__, name


def test_what_is_trusted_imports_nothing_else_of_the_prover():
    trusted = tuple(f"dkproof.proofs.rtl.{name}." for name in TRUSTED)
    for folder in TRUSTED:
        for path, name in imports(f"proofs/rtl/{folder}"):
            assert name.startswith(trusted) or not name.startswith("dkproof.proofs.rtl"), path


def test_no_folders_import_each_other():
    """A folder counts with those inside it, and is compared with the others beside it."""
    needs = defaultdict(set)
    for path, name in (pair for layer in MAY_IMPORT for pair in imports(layer)):
        target = ROOT.joinpath(*name.split(".")[1:]) if name.startswith("dkproof.") else ROOT
        while not target.is_dir():
            target = target.parent
        ours, theirs = path.parent.relative_to(ROOT).parts, target.relative_to(ROOT).parts
        for depth, (a, b) in enumerate(zip(ours, theirs, strict=False), 1):
            if a != b:
                needs[ours[:depth]].add(theirs[:depth])
                break
    assert len(needs) > 20
    TopologicalSorter(needs).prepare()


def test_only_the_kernel_makes_an_rtl_proof():
    makers = {
        path.relative_to(ROOT).as_posix()
        for path, node in nodes("proofs/rtl")
        if isinstance(node, ast.keyword) and ast.unparse(node.value) == "Verdict.PROVED"
    }
    assert makers == {f"{KERNEL}/verdicts.py"}


def test_the_proofs_of_one_code_need_none_of_the_symbolic_ones():
    assert not [name for _, name in imports("proofs/machines") if ".symbolic" in name]
