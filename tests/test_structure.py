import ast
import doctest
import pkgutil
from importlib import import_module
from pathlib import Path

import pytest

import dkproof

ROOT = Path(__file__).parents[1]
KERNEL = "proofs/rtl/kernel"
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


def test_what_is_trusted_imports_no_search():
    untrusted = tuple(
        f"dkproof.proofs.rtl.{name}" for name in ("engines", "portfolio", "discovery")
    )
    for folder in "circuit", "frontend", "model", "kernel":
        assert not [
            pair for pair in imports(f"proofs/rtl/{folder}") if pair[1].startswith(untrusted)
        ]


def test_only_the_kernel_makes_an_rtl_proof():
    makers = {
        path.relative_to(ROOT).as_posix()
        for path, node in nodes("proofs/rtl")
        if isinstance(node, ast.keyword) and ast.unparse(node.value) == "Verdict.PROVED"
    }
    assert makers == {f"{KERNEL}/verdicts.py"}


def test_the_proofs_of_one_code_need_none_of_the_symbolic_ones():
    assert not [name for _, name in imports("proofs/machines") if ".symbolic" in name]
