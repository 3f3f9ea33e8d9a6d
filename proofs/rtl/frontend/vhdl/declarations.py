"""What GHDL's netlist leaves out: the types of the top entity's ports, and names for constants.

A wrong type cannot change the logic. It makes the testbench fail to compile, or the check differ.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from dkproof.proofs.rtl.frontend.sources import MAX_SOURCE_BYTES, Sources
from dkproof.proofs.rtl.frontend.verilog.pragmas import without_hidden_regions
from dkproof.proofs.rtl.frontend.vhdl.libraries import Libraries
from dkproof.runtime.errors import InputError, quoted, suggestion
from dkproof.runtime.text_files import read_text

_COMMENT = re.compile(r"--([^\n]*)|/\*(.*?)\*/|\"[^\"\n]*\"|(?<![\w)])'.'", re.DOTALL)
_ITEM = r"(?:signal\s|constant\s)?\s*([\w\s,]+):\s*(?:(in|out|inout|buffer)\s)?(.*?)(?::=(.*))?"
_INSTANCE = (
    r":\s*(?:entity\s|component\s)?\s*(?:\w+\.)?(\w+)\s*(?:\(\w+\)\s*)?(?:generic|port)\s+map"
)
_FLAGS = re.IGNORECASE | re.DOTALL
_VENDOR = "unisim|unimacro|xpm|altera_mf|lpm"
_VENDOR_CLAUSE = re.compile(rf"\b(?:library|use)[ \t]+(?:{_VENDOR})(?:\.\w+)*[ \t]*;", _FLAGS)
_VENDOR_PACKAGE = re.compile(r"\bpackage\s+(?:v|altera_mf_|lpm_)components\b", _FLAGS)
_VECTORS = (
    *("std_logic_vector", "std_ulogic_vector", "bit_vector", "unsigned", "signed"),
    *("u_unsigned", "u_signed", "unresolved_unsigned", "unresolved_signed", "ufixed", "sfixed"),
)
_FORMS = {
    **dict.fromkeys(("std_logic", "std_ulogic", "bit", "x01"), ("bit", "")),
    **dict.fromkeys(("integer", "natural", "positive"), ("integer", "")),
    **dict.fromkeys(_VECTORS, ("array", "bit")),
    "boolean": ("boolean", ""),
    "string": ("string", ""),
}
_BASES = {"b": 2, "o": 8, "d": 10, "h": 16, "x": 16, "": 2}


class Item(NamedTuple):
    """A generic, a port or a record's field."""

    name: str
    mode: str
    subtype: str
    default: str


def source_texts(sources: Sources, is_simulated: bool = False) -> dict[Path, str]:
    """What synthesis sees, or else what a simulator does."""
    texts = {path: read_text(path, MAX_SOURCE_BYTES) for path in sources.files}
    if not is_simulated:
        texts = {path: without_hidden_regions(text, path, _COMMENT) for path, text in texts.items()}
    if any(_VENDOR_PACKAGE.search(text) for text in texts.values()):
        return texts
    # Templates name these libraries whether or not they are used. A use is still an error.
    return {
        path: _VENDOR_CLAUSE.sub(lambda found: " " * len(found[0]), text)
        for path, text in texts.items()
    }


class Entity:
    """The top one."""

    def __init__(self, sources: Sources, texts: Mapping[Path, str]) -> None:
        self._texts = {path: without_comments(text) for path, text in texts.items()}
        self._text = "\n".join(self._texts.values())
        self._found: dict[str, list[re.Match[str]]] = {}
        self.name = self._top(sources.top)
        header = self._find(rf"\bentity\s+{self.name}\s+is\b")[0]
        before, after = self._text[: header.start()], self._text[header.end() :]
        self.context: list[str] = []
        for clause in reversed(before.split(";")[:-1]):
            if not re.match(r"\s*(library|use|context)\s", clause, _FLAGS):
                break
            self.context.insert(0, " ".join(clause.split()) + ";")
        generics, after = _interface("generic", after)
        self.ports = _interface("port", after)[0]
        self.generics = self._overridden(generics, sources.parameters)
        self.overrides = {name.lower() for name in sources.parameters}

    def _find(self, pattern: str) -> list[re.Match[str]]:
        if pattern not in self._found:
            self._found[pattern] = list(re.finditer(pattern, self._text, _FLAGS))
        return self._found[pattern]

    def _places(self, pattern: str) -> Iterator[str]:
        for path, text in self._texts.items():
            for found in re.finditer(pattern, text, _FLAGS):
                line = text.count("\n", 0, found.start()) + 1
                yield f"{path}:{line}"

    def _top(self, wanted: str | None) -> str:
        names = [found[1] for found in self._find(r"\bentity\s+(\w+)\s+is\b")]
        for unit in "entity", "package", r"package\s+body", r"architecture\s+\w+\s+of":
            heads = (
                " ".join(f[1].lower().split()) for f in self._find(rf"\b({unit}\s+\w+)\s+is\b")
            )
            for head in (head for head, count in Counter(heads).items() if count > 1):
                first, second, *_ = self._places(r"\b{}\s+is\b".format(head.replace(" ", r"\s+")))
                raise InputError(f"{second}: the {head} is also declared at {first}")
        if wanted is not None:
            if not (tops := [name for name in names if name.lower() == wanted.lower()]):
                near = suggestion(wanted, names)
                raise InputError(f"top: the sources have no entity {quoted(wanted)}{near}")
            return tops[0]
        inner = {found[1].lower() for found in self._find(_INSTANCE)}
        if len(tops := [name for name in names if name.lower() not in inner]) != 1:
            choice = f"; choose {' or '.join(tops)}" if tops else ""
            raise InputError(f"the sources have {len(tops)} top entities{choice}")
        return tops[0]

    @property
    def has_matching_case(self) -> bool:
        return bool(self._find(r"\b(?:case|select)\s*\?"))

    @cached_property
    def libraries(self) -> Libraries:
        return Libraries(self._texts)

    def arguments(self, files: Sequence[str]) -> list[str]:
        """The names of the sources in turn, and last of a testbench, each after its library."""
        pattern, libraries = rf"\bentity\s+{self.name}\s+is\b", self.libraries.of_files()
        own = next(path for path, text in self._texts.items() if re.search(pattern, text, _FLAGS))
        pairs = zip([*libraries.values(), libraries[own]], files, strict=True)
        return [word for library, name in pairs for word in (f"--work={library}", name)]

    def _overridden(self, generics: list[Item], given: Mapping[str, str]) -> list[Item]:
        known = {generic.name.lower(): generic for generic in generics}
        for name, text in given.items():
            if (generic := known.get(name.lower())) is None:
                near = suggestion(name, [generic.name for generic in generics])
                raise InputError(f"parameters.{name}: {self.name} has no such generic{near}")
            known[name.lower()] = generic._replace(default=self._literal(generic, text))
        for generic in known.values():
            if not generic.default:
                raise InputError(f"the generic {generic.name} has no value; give it in parameters")
        return list(known.values())

    def _literal(self, generic: Item, text: str) -> str:
        """A manifest's value, as VHDL writes one of the generic's type."""
        form = self.form(generic.subtype)[0]
        if sized := re.fullmatch(r"(\d*)'s?([bodh])(\w+)", text.lower()):
            try:
                number = int(sized[3], _BASES[sized[2]])
            except ValueError:
                raise InputError(
                    f"parameters.{generic.name}: {quoted(text)} is no number"
                ) from None
            text = f'"{number:0{sized[1] or 1}b}"' if form == "array" else str(number)
        if form == "array" and not text.startswith('"'):
            raise InputError(
                f'parameters.{generic.name} is a vector, so it needs a width, as in "4\'b0101"'
            )
        if form in ("boolean", "bit") and text in ("0", "1"):
            return f"'{text}'" if form == "bit" else ("false", "true")[int(text)]
        return text

    def form(self, subtype: str) -> tuple[str, str]:
        """bit, boolean, integer, enum, array or record, and the text of what it is made of."""
        for _ in range(100):
            mark = re.match(r"\s*(?:\w+\.)*(\w*)", subtype)
            name = mark[1].lower() if mark else ""
            own = self._find(rf"\b(sub)?type\s+{name}\s+is\s*(record\b.*?\bend\s+record|[^;]*)")
            if not own:
                return _FORMS.get(name, ("", ""))
            subtype = own[0][2]
            if array := re.fullmatch(r"array\s*\(.*\)\s*of\s(.*)", subtype, _FLAGS):
                return "array", array[1]
            if not own[0][1]:
                word = re.split(r"\W", subtype.lower())[0]
                return {"": "enum", "range": "integer"}.get(word, word), subtype[len(word) :]
        return "", ""

    def subtype_of(self, port: str) -> str:
        """That of a port, or of a field such as `bus.valid`."""
        items, subtype = self.ports, ""
        for part in port.lower().split("."):
            subtype = next((item.subtype for item in items if item.name.lower() == part), "")
            items = self.fields(subtype)
        return subtype

    def fields(self, subtype: str) -> list[Item]:
        form, text = self.form(subtype)
        return list(_items(text)) if form == "record" else []

    def constants(self) -> dict[str, tuple[int, int]]:
        """Enum values, and generics and constants that are plain literals. None is ambiguous."""
        found: list[tuple[str, tuple[int, int] | None]] = []
        for enum in self._find(r"\btype\s+\w+\s+is\s*\(([^)]*)\)"):
            names = [name.strip() for name in enum[1].split(",")]
            width = max(1, (len(names) - 1).bit_length())
            found += [(name, (place, width)) for place, name in enumerate(names)]
        declared = [i for c in self._find(r"\bconstant\s+([^;]*)") for i in _items(c[1])]
        found += [(item.name, _number(item.default)) for item in (*self.generics, *declared)]
        meanings = Counter(name for name, _ in {(name.lower(), value) for name, value in found})
        return {name: value for name, value in found if value and meanings[name.lower()] == 1}


def without_comments(text: str) -> str:
    """Every line keeps its number."""
    return _COMMENT.sub(lambda f: " " + "\n" * f[0].count("\n") if f.lastindex else f[0], text)


def _number(text: str) -> tuple[int, int] | None:
    text = {"true": "1", "false": "0"}.get(text.lower(), text.lower().replace("_", ""))
    if re.fullmatch(r"[0-9]{1,10}|'[01]'", text):
        return (value := int(text.strip("'"))), max(1, value.bit_length())
    if string := re.fullmatch(r'(b?)"([01]+)"', text) or re.fullmatch(r'(x)"([0-9a-f]+)"', text):
        return int(string[2], _BASES[string[1]]), len(string[2]) * (4 if string[1] == "x" else 1)
    return None


def _interface(keyword: str, text: str) -> tuple[list[Item], str]:
    """The list at the start of a text, if it is there, and what follows."""
    if not (start := re.match(rf"\s*{keyword}\s*\(", text, _FLAGS)):
        return [], text
    depth = 1
    for mark in re.compile(r"\"[^\"\n]*\"|[()]").finditer(text, start.end()):
        if (depth := depth + {"(": 1, ")": -1}.get(mark[0], 0)) == 0:
            rest = text[mark.end() :].lstrip().removeprefix(";")
            return list(_items(text[start.end() : mark.start()])), rest
    return [], text


def _items(text: str) -> Iterator[Item]:
    for declaration in re.findall(r'(?:"[^"\n]*"|[^;])+', text):
        if found := re.fullmatch(_ITEM, " ".join(declaration.split()), _FLAGS):
            mode, default = (found[2] or "in").lower(), (found[4] or "").strip()
            for name in found[1].split(","):
                yield Item(name.strip(), mode, found[3].strip(), default)
