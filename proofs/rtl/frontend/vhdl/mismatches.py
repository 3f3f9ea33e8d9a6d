"""Where a simulator runs VHDL otherwise than synthesis builds it, on input however rare."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from xml.etree.ElementTree import Element

from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.vhdl.tree import Tree, kind

_SIGNALS = ("signal_declaration", "interface_signal_declaration")
_NAMES = ("simple_name", "selected_name", "indexed_name", "slice_name", "selected_element")
_MESSAGES = ("assertion_statement", "report_statement")
_JUMPS = ("return_statement", "exit_statement", "next_statement", "wait_statement")
_WHOLES = ("process_statement", "_body", "generate_statement", "block_statement")
_NANOSECONDS = {"fs": 1e-6, "ps": 1e-3, "ns": 1, "us": 1e3}


def sentences(tree: Tree, hidden: Mapping[Path, set[int]]) -> list[str]:
    """`hidden` has the lines of each file that are under translate_off."""

    def is_hidden(node: Element) -> bool:
        return int(node.get("line", 0)) in hidden.get(tree.path(node) or Path(), ())

    built = [node for node in tree.used if not is_hidden(node)]
    processes = [node for node in built if kind(node).endswith("process_statement")]
    found = [*_shared_drivers(tree, processes), *_levels(tree, built)]
    for process in processes:
        if names := sorted(set(_unlisted(tree, process))):
            text = f"has a sensitivity list that lacks {', '.join(names)}; use process (all)"
            found.append((process, text))
    for node in built:
        if node.tag == "time" and _nanoseconds(tree, node) > 1:
            found.append((node, "has a delay, which the proof takes for less than a cycle"))
    regions = {node for node in tree.all if is_hidden(node)}
    for node in tree.used:
        is_root = node in regions and not any(map(is_hidden, tree.around(node)))
        if is_root and not _only_watches(tree, node, regions):
            found.append((node, "is under translate_off, and changes the logic"))
    return list(dict.fromkeys(f"The code at {tree.place(node)} {text}." for node, text in found))


def late_clocks(netlist: Netlist, assigned: set[int]) -> list[str]:
    """Each `assigned` signal on the way to a clock puts its edge off by a delta cycle."""
    clocks = {flip_flop.clock for flip_flop in netlist.flip_flops.values()}
    deltas = {clock: len(netlist.cone([clock]) & assigned) for clock in clocks}
    found = []
    for clock in sorted(c for c in clocks if deltas[c] > min(deltas.values())):
        read = netlist.cone(f.following for f in netlist.flip_flops.values() if f.clock == clock)
        early = (bit for bit, f in netlist.flip_flops.items() if deltas[f.clock] < deltas[clock])
        if racing := read.intersection(early):
            copy = netlist.describe(max(netlist.cone([clock]) & assigned))
            found.append(
                f"The clock's copy {copy} changes late, and races with "
                f"{netlist.name_of(min(racing))}; use the clock itself, or an alias."
            )
    return list(dict.fromkeys(found))


def _targets(tree: Tree, root: Element) -> Iterator[Element]:
    """The names that it assigns, itself or through a port or a parameter."""
    for node in root.iter():
        if "assignment" in kind(node):
            target = tree.get(node, "target")
            yield from target.iter("associated_expr") if kind(target) == "aggregate" else [target]
        elif kind(node) in ("procedure_call", "component_instantiation_statement"):
            unit = tree.get(node, "instantiated_unit")
            formals = [
                *tree.items(tree.get(node, "implementation"), "interface_declaration_chain"),
                *tree.items(tree.get(unit, "named_entity"), "port_chain"),
                *tree.items(tree.get(unit, "entity_name", "named_entity"), "port_chain"),
            ]
            links = tree.items(node, "parameter_association_chain")
            for place, link in enumerate(links or tree.items(node, "port_map_aspect_chain")):
                named = tree.parts(tree.get(link, "formal"))[0]
                formal = named if kind(named) or not formals[place:] else formals[place]
                if formal.get("mode") != "in" and kind(actual := tree.get(link, "actual")):
                    yield actual


def _path(tree: Tree, name: Element) -> list[object]:
    """A name's declaration, and the words of each selection. None for one that can vary."""
    declaration, parts = tree.parts(name)
    path: list[object] = [declaration]
    for part in parts:
        inner = [*tree.items(part, "index_list"), tree.get(part, "suffix")]
        nodes = [node for root in inner for node in root.iter() if kind(node)]
        words = [part.get("identifier"), *(n.get("identifier") or n.get("value") for n in nodes)]
        path.append(None if any(n.get("expr_staticness") == "none" for n in nodes) else words)
    return path


def _shared_drivers(tree: Tree, processes: list[Element]) -> Iterator[tuple[Element, str]]:
    """A process drives all of a signal that it indexes by a loop's variable: IEEE 1076, 14.7.2."""
    instances = [n for n in tree.used if kind(n) == "component_instantiation_statement"]
    drivers = defaultdict[object, list[tuple[Element, list[object]]]](list)
    for driver in *processes, *instances:
        for target in _targets(tree, driver):
            drivers[(path := _path(tree, target))[0]].append((driver, path))
    for signal, own in drivers.items():
        if not isinstance(signal, Element) or kind(signal) not in _SIGNALS:
            continue
        for process, path in ((p, path[: path.index(None)]) for p, path in own if None in path):
            loops = set(tree.around(process)) - set(tree.around(signal))
            repeats = any(kind(loop) == "for_generate_statement" for loop in loops)
            only_fields = all(isinstance(words, list) and words[0] for words in path[1:])
            if (repeats and only_fields) or any(
                other is not process and theirs[: len(path)] == path for other, theirs in own
            ):
                text = f"drives all of {tree.name(signal)} through an index that varies, so the "
                yield process, text + "parts that others assign are 'U'; use generate"


def _unlisted(tree: Tree, process: Element) -> Iterator[str]:
    events = tree.get(process, "sensitivity_list")
    if len(events) and process.find("process_origin") is None:
        listed = [_path(tree, tree.own(event)) for event in events]
        targets = set(_targets(tree, process))
        for name in _reads(tree, tree.get(process, "sequential_statement_chain"), targets, set()):
            path, signal = _path(tree, name), tree.parts(name)[0]
            is_formal = kind(tree.get(signal, "parent")).startswith(("function", "procedure"))
            if not is_formal and not any(path[: len(own)] == own for own in listed):
                yield tree.name(signal)


def _reads(
    tree: Tree, node: Element, targets: set[Element], seen: set[Element]
) -> Iterator[Element]:
    """The names of the signals that it reads, other than at a clock's edge."""
    inner = list(node)
    if kind(node) in _MESSAGES or (
        kind(node).endswith("_attribute") and kind(tree.get(node, "prefix")) in _NAMES
    ):
        return
    if edges := [n for n in tree.get(node, "condition").iter() if _is_edge(tree, n)]:
        inner = [*(part for edge in edges for part in edge), tree.get(node, "else_clause")]
    elif kind(node) in _NAMES:
        declaration, parts = tree.parts(node)
        if kind(declaration) in _SIGNALS and node not in targets:
            yield node
        inner = [tree.get(part, field) for part in parts for field in ("index_list", "suffix")]
    elif (body := tree.get(node, "implementation", "subprogram_body")) not in seen:
        seen.add(body)
        targets.update(_targets(tree, body))
        inner.append(body)
    for child in inner:
        yield from _reads(tree, child, targets, seen)


def _is_edge(tree: Tree, node: Element) -> bool:
    is_call = tree.name(node, "implementation") in ("rising_edge", "falling_edge")
    return is_call or kind(node) in ("event_attribute", "stable_attribute")


def _levels(tree: Tree, built: list[Element]) -> Iterator[tuple[Element, str]]:
    """Values of std_logic that a simulator tells from 0 and 1, and synthesis does not."""
    own = [n for n in built if any(kind(o) == "architecture_body" for o in tree.around(n))]
    letters = {n: tree.name(n) for n in own if kind(n) == "character_literal"}
    for node, letter in letters.items():
        if letter in ("'H'", "'L'") and "std_logic" in tree.get(node, "type").get("file", ""):
            yield node, f"has {letter}, which only synthesis takes for '0' or '1'"
    for node in own if "'Z'" in letters.values() else ():
        is_test = tree.name(node, "implementation") == "is_x"
        if is_test and not any(kind(outer) in _MESSAGES for outer in tree.around(node)):
            yield node, "looks for 'Z' with is_x, which is always false in silicon"


def _nanoseconds(tree: Tree, time: Element) -> float:
    """A generic is taken at its default. What is no plain literal counts as long."""
    if "constant" in kind(declaration := tree.get(time, "named_entity")):
        return _nanoseconds(tree, tree.get(declaration, "default_value"))
    number = float(time.get("value") or time.get("fp_value") or "inf")
    return number * _NANOSECONDS.get(tree.name(time, "unit_name") or "fs", 1e6)


def _only_watches(tree: Tree, root: Element, hidden: set[Element]) -> bool:
    """Whether the logic is the same with this hidden construct as without it."""
    own = kind(root)
    if own.startswith("association_"):
        return tree.get(root, "formal", "named_entity") in hidden
    if not own.endswith(("_statement", "_body")):
        return own.endswith(("_declaration", "_clause", "attribute_specification"))
    statements = [node for node in root.iter() if kind(node).endswith("_statement")]
    jumps = not own.endswith(_WHOLES) and any(kind(node) in _JUMPS for node in statements)
    written = (tree.parts(target)[0] for target in _targets(tree, root))
    return not jumps and hidden.issuperset([*statements, *filter(tree.path, written)])
