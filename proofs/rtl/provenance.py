"""What a report was made from, so that it can stand as evidence."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from dkproof.impl.codes.table_code import Variant
from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.model.manifest.reader import Manifest
from dkproof.runtime.text_files import toml_value
from dkproof.spec.claims import Report

_WIDEST_PARAMETER = 64


class Provenance:
    """It stands in for the netlists, and hashes their files as soon as they have been read.

    After the proof would be too late, since a user may edit them meanwhile.
    """

    def __init__(self, manifests: Sequence[Manifest], netlists: Iterable[Netlist]) -> None:
        self._manifests, self._netlists = manifests, netlists
        self._fields: dict[str, Any] = {}

    def __iter__(self) -> Iterator[Netlist]:
        netlists = list(self._netlists)
        self._fields = self._fields or _fields(self._manifests, netlists)
        return iter(netlists)

    def added_to(self, report: Report) -> Report:
        """If the time ran out in reading, it has only the files that the manifests name."""
        return replace(report, provenance=self._fields or _fields(self._manifests, []))


def _fields(manifests: Sequence[Manifest], netlists: Sequence[Netlist]) -> dict[str, Any]:
    roles = ["encoder.", "decoder."] if len(manifests) == 2 else [""]
    texts = (toml_text(manifest.document) for manifest in manifests)
    files = [path for manifest in manifests for path in _named_files(manifest)]
    files += [path for netlist in netlists for path in netlist.files]
    return {
        "version": version("dkproof"),
        **dict(zip(("manifest", "decoder_manifest"), texts, strict=False)),
        "parameters": {
            role + name: value
            for role, netlist in zip(roles, netlists, strict=False)
            for name, (value, width) in netlist.constants.items()
            if "." not in name and "::" not in name and width <= _WIDEST_PARAMETER
        },
        "sources": _hashed(files),
    }


def with_sources(report: Report, sources: Sources) -> Report:
    """A design for which no manifest was found has a provenance too."""
    if report.provenance:
        return report
    fields = {"version": version("dkproof"), "manifest": "", "sources": _hashed(sources.files)}
    return replace(report, provenance=fields)


def _named_files(manifest: Manifest) -> Iterator[Path]:
    yield from manifest.sources.files
    if trusted := manifest.requirements.reference:
        yield manifest.sources.folder / str(manifest.document["reference"]).strip()
        yield from trusted.sources.files
    name, _ = Variant.split(str(manifest.document.get("code", "")))
    if name.lower().endswith(".toml"):
        yield manifest.sources.folder / name


def _hashed(files: Iterable[Path]) -> list[dict[str, str | None]]:
    """Each file once, under the first of its names."""
    paths: dict[Path, Path] = {}
    for path in files:
        paths.setdefault(path.resolve(), path)
    return [{"path": str(path), "sha256": _sha256(path)} for path in paths.values()]


def _sha256(path: Path) -> str | None:
    """None for a pipe, which cannot be read twice, and for a file that has gone."""
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None
    except OSError:
        return None


def toml_text(document: Mapping[str, Any]) -> str:
    """The keys as they were proved, which are not the file's if an option has changed some.

    >>> print(toml_text({"in": {"data": "d"}, "top": "fm", "defines": {"A B": {"x": [True]}}}))
    top = "fm"
    <BLANKLINE>
    [in]
    data = "d"
    <BLANKLINE>
    [defines]
    "A B" = { x = [true] }
    <BLANKLINE>
    """
    tables = {name: value for name, value in document.items() if isinstance(value, Mapping)}
    lines = _entries({key: value for key, value in document.items() if key not in tables})
    for name, table in tables.items():
        lines += ["", f"[{_key(name)}]", *_entries(table)]
    return "\n".join([*lines, ""])


def _entries(table: Mapping[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_value(value)}" for key, value in table.items()]


def _key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else toml_value(name)


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_entries(value))} }}"
    return f"[{', '.join(map(_value, value))}]" if isinstance(value, list) else toml_value(value)
