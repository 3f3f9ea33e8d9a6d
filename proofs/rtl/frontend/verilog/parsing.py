"""Having slang parse the sources and work out every type, width and parameter."""

import os
import re
from pathlib import Path
from typing import Any

import pyslang
from pyslang import ast, driver, parsing, syntax

from dkproof.proofs.rtl.frontend.sources import MAX_SOURCE_BYTES, Sources
from dkproof.proofs.rtl.frontend.verilog.pragmas import (
    is_used_as_value,
    without_hidden_regions,
)
from dkproof.proofs.rtl.frontend.verilog.repeats import is_harmless_repeat
from dkproof.runtime.errors import InputError, quoted, suggestion
from dkproof.runtime.text_files import read_text

Node = Any
"""A symbol, type, statement or expression of slang's tree."""

# What commercial simulators accept beyond the standard. None of it changes a meaning.
_LENIENCIES = (
    "AllowHierarchicalConst RelaxEnumConversions AllowUseBeforeDeclare RelaxStringConversions "
    "AllowRecursiveImplicitCall AllowBareValParamAssignment AllowSelfDeterminedStreamConcat "
    "AllowMergingAnsiPorts AllowUnnamedGenerate AllowArrayConcatAssignPattern"
)
_TOLERATED = (
    "IndexOOB RangeOOB RangeWidthOOB CannotIndexScalar DigitsLeadingUnderscore FormatEmptyArg "
    "FormatTooManyArgs ImplicitNamedPortTypeMismatch MisplacedTrailingSeparator "
    "ParameterDoesNotExist"
)
_TOPS_SHOWN = 20


class Refusal(InputError):
    """The source has a construct that has no model here."""


class Parsed:
    def __init__(self, sources: Sources, edition: str, is_simulated: bool) -> None:
        """With `is_simulated`, the text is what a simulator sees, and not what synthesis does."""
        self.sources, self.edition, self.is_simulated = sources, edition, is_simulated
        self.has_two_texts, self.files = False, list[Path]()
        self._names = {path.resolve(): str(path) for path in sources.files}
        self._texts = {path: self._text(name) for path, name in self._names.items()}
        self._listed = list(self._texts)
        self._options = _options(sources)
        self.defines = dict(sources.defines)
        tree = self._parse()
        while self._clean_includes(tree) or self._add_zeros():
            tree = self._parse()
        self.compilation: Any = ast.Compilation(self._options)
        self.compilation.addSyntaxTree(tree)
        self.root = self.compilation.getRoot()
        self.errors = self._errors(tree)

    def read(self, path: Path) -> str:
        self.files.append(path)
        return read_text(path, MAX_SOURCE_BYTES)

    def _text(self, path: str | Path) -> str:
        whole = self.read(Path(path))
        text = whole if self.is_simulated else without_hidden_regions(whole, path)
        self.has_two_texts |= text != whole or bool(re.search(r"`\w+\s+SYNTHESIS\b", text))
        # slang would read a device for ever.
        for name in re.findall(r'`include\s*"([^"\0\n]{1,200})"', text):
            if os.path.exists(other := Path(path).parent / name) and not other.is_file():
                raise InputError(
                    f"{path}: {other} cannot be included, since it is not a plain file"
                )
        return text

    def _errors(self, tree: Any) -> list[Any]:
        """All that slang's own command takes for errors, since some leave holes in the tree."""
        strict: Any = driver.Driver()
        strict.addStandardArgs()
        strict.processOptions(False)
        nowhere, tolerated = pyslang.SourceLocation.NoLocation, _TOLERATED.split()
        return [
            found
            for found in self.compilation.getAllDiagnostics()
            if (
                strict.diagEngine.getSeverity(found.code, nowhere).name in ("Error", "Fatal")
                and not any(found.code == getattr(pyslang.Diags, name) for name in tolerated)
                and not is_harmless_repeat(found, tree.root)
                and not (found.symbol and found.symbol.kind.name == "SpecifyBlock")
            )
            or self._loses_bits(found)
        ]

    def _loses_bits(self, warning: Any) -> bool:
        """Of a plain number past 32 bits, some tools keep all and some do not."""
        if warning.code != pyslang.Diags.SignedIntegerOverflow:
            return False
        at = self._manager.getFullyOriginalLoc(warning.location)
        text = self._manager.getSourceText(at.buffer).encode()
        digits = re.match(rb"[0-9_]*", text[at.offset : at.offset + 99])
        return bool(digits and int(b"0" + digits[0].replace(b"_", b"")) >= 2**32)

    def _parse(self) -> Any:
        manager = pyslang.SourceManager()
        self._manager: Any = manager
        manager.setDisableProximatePaths(True)
        defines = self.defines if self.is_simulated else {"SYNTHESIS": "1", **self.defines}
        lines = "".join(f"`define {name} {text}\n" for name, text in defines.items())
        buffers = [manager.assignText("defines", lines)]
        for path, text in self._texts.items():
            if self.edition == "2005" and path in self._listed and path.suffix.lower() == ".v":
                text = f'`begin_keywords "1364-2005" {text}\n`end_keywords'
            buffer = manager.assignText(str(path), text + "\n")
            buffers += [buffer] if path in self._listed else []
        return syntax.SyntaxTree.fromBuffers(buffers, manager, self._options)

    def _clean_includes(self, tree: Any) -> bool:
        """Read included files as sources are read. Says whether slang has seen other text."""
        changed = False
        for include in tree.getIncludeDirectives():
            if not include.buffer:
                continue
            self._check_choice(include)
            if (path := self._manager.getFullPath(include.buffer.id)) not in self._texts:
                self._texts[path] = self._text(self._name(path))
                changed |= self._texts[path].encode() != path.read_bytes()
        return changed

    def _add_zeros(self) -> bool:
        names, texts = self.sources.false_defines, self._texts.values()
        before = len(self.defines)
        self.defines |= {name: "0" for name in names if is_used_as_value(name, texts)}
        return len(self.defines) > before

    def _check_choice(self, include: Any) -> None:
        """The other sources' folders have no order, so they must agree."""
        at = include.syntax.directive.location
        ordered = [self.file_of(at).parent, *self.sources.include]
        if not any((folder / include.path).is_file() for folder in ordered):
            paths = [folder / include.path for folder in self.sources.include_folders]
            found = {self._text(path): path for path in paths if path.is_file()}
            if len(found) > 1:
                choices = " or ".join(map(str, found.values()))
                raise InputError(
                    f"{self.place(at)}: this could include {choices}; name its folder in include"
                )

    def _name(self, path: Path) -> str:
        inside = path.is_relative_to(Path.cwd())
        return self._names.get(path) or (os.path.relpath(path) if inside else str(path))

    def file_of(self, location: Any) -> Path:
        return Path(self._manager.getFullPath(self._manager.getFullyExpandedLoc(location).buffer))

    def place(self, location: Any) -> str:
        """`file:line`. For text from a macro, that is where the macro is used."""
        manager = self._manager
        location = manager.getFullyExpandedLoc(location)
        name = manager.getFileName(location)
        if name == manager.getRawFileName(location.buffer):
            name = self._name(self.file_of(location))
        return f"{name}:{manager.getLineNumber(location)}"

    def place_of(self, node: Node) -> str:
        is_symbol = isinstance(node, ast.Symbol)
        return self.place(node.location if is_symbol else node.sourceRange.start)

    def refusal(self, node: Node, what: str, advice: str = "") -> Refusal:
        tail = f"; {advice}" if advice else ""
        return Refusal(f"{self.place_of(node)}: {what} has no model here{tail}")

    def complaint(self) -> str:
        top = self.sources.top
        modules = re.findall(r"\bmodule\s+(\w+)", "\n".join(self._texts.values()))
        placed = [error for error in self.errors if error.code != pyslang.Diags.InvalidTopModule]
        if top and top not in modules and len(placed) < len(self.errors):
            return f"top: the sources have no module {quoted(top)}{suggestion(top, modules)}"
        error = (placed or self.errors)[0]
        message = re.sub(
            r"unknown module ('.*')",
            r"the module \1 is a black box; add its file to sources",
            pyslang.DiagnosticEngine(self._manager).formatMessage(error),
        )
        nowhere = error.location == pyslang.SourceLocation.NoLocation
        return message if nowhere else f"{self.place(error.location)}: {message}"


def parse(sources: Sources, is_simulated: bool) -> Parsed:
    """The sources, with no errors and with one top module."""
    parsed = Parsed(sources, "2012", is_simulated)
    if parsed.errors and any(path.suffix.lower() == ".v" for path in sources.files):
        # Older Verilog may use names such as `bit` and `byte`, which later became keywords.
        older = Parsed(sources, "2005", is_simulated)
        parsed = min(parsed, older, key=lambda tried: len(tried.errors))
    tops = parsed.root.topInstances
    if len(tops) == 1:
        _check_parameters(sources, tops[0])
    if parsed.errors and len(tops) <= _TOPS_SHOWN:
        raise InputError(parsed.complaint())
    if len(tops) != 1:
        names = [top.name for top in tops] if len(tops) <= _TOPS_SHOWN else ["one as the top"]
        choice = f"; choose {' or '.join(names)}" if tops else ""
        raise InputError(f"the sources have {len(tops)} top modules{choice}")
    return parsed


def in_words(node: Node) -> str:
    """The kind of a node, for a message."""
    return re.sub("(?<=[a-z])(?=[A-Z])", " ", node.kind.name).lower()


def _options(sources: Sources) -> Any:
    for folder in sources.include:
        if not folder.is_dir():
            raise InputError(f"include: {folder} is not a folder")
    preprocessor: Any = parsing.PreprocessorOptions()
    # slang looks beside the including file first.
    folders = [*sources.include_folders, sources.folder]
    preprocessor.additionalIncludePaths = [folder.resolve() for folder in folders]
    options: Any = ast.CompilationOptions()
    for flag in *_LENIENCIES.split(), "DisableInstanceCaching":
        options.flags |= ast.CompilationFlags[flag]
    options.defaultTimeScale = pyslang.TimeScale.fromString("1ns/1ps")
    options.topModules = {sources.top} if sources.top else set()
    options.paramOverrides = [f"{name}={value}" for name, value in sources.parameters.items()]
    return pyslang.Bag([preprocessor, options])


def _check_parameters(sources: Sources, top: Node) -> None:
    """slang passes over a misspelt one, and another design would be proved than was meant."""
    known = [p.name for p in top.body if p.kind.name == "Parameter" and not p.isLocalParam]
    for name in sources.parameters:
        if name not in known:
            near = suggestion(name, known)
            raise InputError(f"parameters.{name}: {top.name} has no such parameter to set{near}")
