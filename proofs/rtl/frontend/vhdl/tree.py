"""The sources as GHDL has analysed them, with every name and operator resolved."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring

from dkproof.proofs.rtl.frontend.vhdl.declarations import without_comments
from dkproof.proofs.rtl.frontend.vhdl.ghdl import Ghdl, errors_in, options
from dkproof.runtime.errors import InputError

Site = tuple[str, int]
"""`file:line`, and the column. GHDL gives a cell that of the construct which it comes from."""

_PRIMARY = re.compile(r"\b(entity|package|context|configuration)\s+(\w+)\s+(?:is|of)\b")
_SECONDARY = re.compile(r"\b(?:package\s+body|(?:architecture|configuration)\s+\w+\s+of)\s+(\w+)")
_CONTROLS = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f]")
_PARTS = ("indexed_name", "slice_name", "selected_element")
_LINKS = ("named_entity", "implementation", "subprogram_body", "deferred_declaration")
_NOTHING = Element("")


def kind(node: Element) -> str:
    return node.get("kind", "")


class Tree:
    def __init__(self, ghdl: Ghdl, edition: str, entities: set[str]) -> None:
        """Only the files that these entities need are analysed, since others may be faulty."""
        paths = _needed(ghdl.texts, entities)
        copies = {ghdl.copies[path]: path for path in paths}
        command = ["ghdl", "--file-to-xml", *options(edition), f"--workdir={ghdl.folder}", *copies]
        if not (done := ghdl.run(command, renames=False)).stdout.rstrip().endswith("</root>"):
            raise InputError(errors_in(done)[0])
        root = fromstring(_CONTROLS.sub(" ", done.stdout[done.stdout.index("<root") :]))
        self._nodes = {node.attrib["id"]: node for node in root.iter() if "id" in node.attrib}
        ieee = (library for library in root if library.get("identifier") == "ieee")
        self.ieee_folder = Path(next(ieee, root).get("library_directory", ""))
        self._paths = {Path(copy).name: path for copy, path in copies.items()}
        own = [unit for unit in root.iter("library_unit") if self.path(unit)]
        self.parents = {child: node for unit in own for node in unit.iter() for child in node}
        self.all = [node for unit in own for node in unit.iter() if kind(node)]
        built = (u for u in own if entities & {self.name(u), self.name(u, "entity_name")})
        self.used = self._reached([unit for unit in built if not kind(unit).startswith("package")])
        """The nodes of those entities, and of what they use from packages."""

    def _reached(self, roots: list[Element]) -> list[Element]:
        found = dict[Element, None]()
        for root in roots:
            if root not in found:
                found.update(dict.fromkeys(root.iter()))
                links = (self.own(node) for node in root.iter() if node.tag in _LINKS)
                roots += [node for node in links if self._is_in_package(node)]
        return [node for node in found if kind(node)]

    def _is_in_package(self, node: Element) -> bool:
        return any(kind(outer).startswith("package") for outer in self.around(node))

    def path(self, node: Element) -> Path | None:
        """None for a node of a standard package."""
        return self._paths.get(node.get("file", "").rpartition("/")[2])

    def place(self, node: Element) -> str:
        return f"{self.path(node)}:{node.get('line')}"

    def site(self, node: Element) -> Site:
        return self.place(node), int(node.get("col", 0))

    def own(self, node: Element) -> Element:
        """The node itself, if this one only refers to it."""
        return self._nodes.get(node.get("ref", ""), node)

    def get(self, node: Element, *fields: str) -> Element:
        """A field of a field. One that is missing is an empty node."""
        for field in fields:
            found = node.find(field)
            node = _NOTHING if found is None else self.own(found)
        return node

    def items(self, node: Element, field: str) -> list[Element]:
        return [self.own(item) for item in self.get(node, field)]

    def name(self, node: Element, *fields: str) -> str:
        return self.get(node, *fields).get("identifier", "")

    def around(self, node: Element) -> Iterator[Element]:
        while node in self.parents:
            yield (node := self.parents[node])

    def parts(self, name: Element) -> tuple[Element, list[Element]]:
        """The declaration that a name starts from, behind any alias, and its selections in turn."""
        if kind(name) in _PARTS:
            declaration, parts = self.parts(self.get(name, "prefix"))
            return declaration, [*parts, name]
        declaration = (
            self.get(name, "named_entity") if name.find("named_entity") is not None else name
        )
        if kind(declaration) == "object_alias_declaration":
            return self.parts(self.get(declaration, "name"))
        return declaration, []

    def literal(self, node: Element) -> Element:
        """What a constant stands for."""
        declaration = self.get(node, "named_entity")
        if kind(declaration) == "constant_declaration":
            return self.literal(self.get(declaration, "default_value"))
        return node


def _needed(texts: Mapping[Path, str], names: set[str]) -> list[Path]:
    """The files of these units and of all that they use, each after those that it uses."""
    plain = {path: without_comments(text).lower() for path, text in texts.items()}
    heads = [(path, f[1], f[2]) for path, text in plain.items() for f in _PRIMARY.finditer(text)]
    homes = {name: [path] for path, _, name in heads}
    homes["all"] = [path for path, word, _ in heads if word == "package"]
    bodies = {path: set(_SECONDARY.findall(text)) for path, text in plain.items()}
    entered, order, names = set[Path](), list[Path](), set(names)

    def add(path: Path) -> None:
        if path not in entered:
            entered.add(path)
            used = bodies[path] | set(re.findall(r"\bwork\s*\.\s*(\w+)", plain[path]))
            names.update(used, [name for home, _, name in heads if home == path])
            for name in sorted(used):
                for home in homes.get(name, ()):
                    add(home)
            order.append(path)

    for name in sorted(names):
        add(homes[name][0])
    while new := [path for path in texts if bodies[path] & names and path not in entered]:
        add(new[0])
    return order
