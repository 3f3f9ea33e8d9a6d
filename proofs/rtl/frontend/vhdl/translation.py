"""From VHDL sources to a netlist that has been checked against them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dkproof.proofs.rtl.circuit.circuit import TRUE
from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.frontend.vhdl import mismatches
from dkproof.proofs.rtl.frontend.vhdl.cosimulation import Cosimulation
from dkproof.proofs.rtl.frontend.vhdl.declarations import Entity, source_texts, without_comments
from dkproof.proofs.rtl.frontend.vhdl.dump import Module, bind, modules_in
from dkproof.proofs.rtl.frontend.vhdl.flattening import Design
from dkproof.proofs.rtl.frontend.vhdl.ghdl import Ghdl
from dkproof.proofs.rtl.frontend.vhdl.repairs import repair
from dkproof.proofs.rtl.frontend.vhdl.synthesis import Synthesis, require_syntax
from dkproof.proofs.rtl.frontend.vhdl.tree import Site, Tree, kind
from dkproof.runtime.errors import InputError


def read_vhdl(sources: Sources, folder: Path) -> Netlist:
    if sources.defines:
        raise InputError("VHDL has no defines; its generics are set in parameters")
    texts = source_texts(sources)
    try:
        entity = Entity(sources, texts)
    except InputError:
        require_syntax(Ghdl(texts, sources.folder, folder))
        raise
    joined = entity.libraries.joined
    ghdl = Ghdl({path: joined(text) for path, text in texts.items()}, sources.folder, folder)
    synthesis = Synthesis(ghdl, entity)
    edition = synthesis.edition
    with _known_form():
        modules = modules_in(synthesis.dump)
        entities = _entities(modules, ghdl)
        whole = {path: joined(text) for path, text in source_texts(sources, True).items()}
        try:
            tree = Tree(synthesis.amended(ghdl.with_texts(whole)), edition, entities)
            hidden = {path: _blanked_lines(whole[path], ghdl.texts[path]) for path in whole}
            differences = mismatches.sentences(tree, hidden)
        except InputError as error:
            tree = Tree(synthesis.amended(ghdl), edition, entities)
            differences = [f"Code under translate_off may change the logic: {error}."]
            differences += mismatches.sentences(tree, {})
        bind(modules, dict(_named_designs(tree)))
        repair(modules, tree)
        netlist = (design := Design()).netlist(modules[0], edition)
    netlist.constants = entity.constants()
    netlist.simulation_differs = differences + mismatches.late_clocks(netlist, design.assigned)
    stop = Cosimulation(ghdl, entity, netlist).check()
    # A design that is known to leave a range has a caveat, and is read as GHDL builds it.
    netlist.wires[design.strict] = TRUE ^ bool(stop)
    return netlist


@contextmanager
def _known_form() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (LookupError, ValueError, StopIteration, SyntaxError):
        raise InputError(
            "this GHDL writes its netlist in a form that is not known here; 2.0 and 5.0 work"
        ) from None


def _entities(modules: list[Module], ghdl: Ghdl) -> set[str]:
    """Those that are built. A module has its entity's name, and then that of its generics."""
    declared = {
        str(path): re.findall(r"\bentity\s+(\w+)\s+is\b", without_comments(text).lower())
        for path, text in ghdl.texts.items()
    }
    found = set()
    for module in (module for module in modules if module.cells):
        names = declared[module.cells[0].place.rpartition(":")[0]]
        if not (fitting := {n for n in names if f"{module.name.lower()}_".startswith(f"{n}_")}):
            raise InputError(f"{module.cells[0].place}: give this entity a plain name")
        found |= fitting
    return found


def _blanked_lines(whole: str, seen: str) -> set[int]:
    pairs = enumerate(zip(whole.split("\n"), seen.split("\n"), strict=True), 1)
    return {number for number, (a, b) in pairs if a != b and b.strip()[:2] in ("", "--")}


def _named_designs(tree: Tree) -> Iterator[tuple[Site, tuple[str, str]]]:
    for node in tree.all:
        unit = tree.get(node, "instantiated_unit")
        if kind(unit) == "entity_aspect_entity" and (name := tree.name(unit, "architecture")):
            yield tree.site(node), (tree.name(unit, "entity_name"), name)
