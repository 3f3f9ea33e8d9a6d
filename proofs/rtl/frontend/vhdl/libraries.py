"""The libraries that the sources call their own. No file says which one it belongs to."""

import re
from collections.abc import Mapping
from pathlib import Path

_UNIT = re.compile(
    r"\b(?:entity|package|configuration|context|of)\s+(?:body\s+)?(\w+)\s+(?:is|of)\b"
)
_CLAUSE = re.compile(r"\blibrary\s+(\w+(?:\s*,\s*\w+)*)\s*;", re.IGNORECASE)
_SELECTED = re.compile(r"(?<![\w.])(\w+)\.(\w+)")
_COMPONENT = re.compile(r":\s*(?:component\s+)?(\w+)\s+(?:generic|port)\s+map")


class Libraries:
    def __init__(self, texts: Mapping[Path, str]) -> None:
        """The texts have no comments."""
        self._texts = {path: text.lower() for path, text in texts.items()}
        self._units = {path: set(_UNIT.findall(text)) for path, text in self._texts.items()}
        self._known = {"all"}.union(*self._units.values())
        self._uses = {
            path: {use for use in _SELECTED.findall(text) if use[1] in self._known}
            for path, text in self._texts.items()
        }
        clauses = ",".join(_CLAUSE.findall("\n".join(self._texts.values())))
        self._names = {name.strip() for name in clauses.split(",")} - {"work", "ieee", "std"}

    def joined(self, text: str) -> str:
        """The text with `work` for each of them. A unit that the sources lack stays an error."""

        def clause(found: re.Match[str]) -> str:
            return re.sub(
                r"\w+", lambda n: "work" if n[0].lower() in self._names else n[0], found[0]
            )

        def selected(found: re.Match[str]) -> str:
            is_own = found[1].lower() in self._names and found[2].lower() in self._known
            return f"work.{found[2]}" if is_own else found[0]

        return _SELECTED.sub(selected, _CLAUSE.sub(clause, text))

    def of_files(self) -> dict[Path, str]:
        """A unit is in the library by which others name it. `work` keeps two files together."""
        found = {
            path: library
            for uses in self._uses.values()
            for library, unit in uses
            for path, units in self._units.items()
            if library in self._names and unit in units
        }
        near = {
            path: {*self._units[path], *_COMPONENT.findall(text)}
            | {unit for library, unit in self._uses[path] if library == "work"}
            for path, text in self._texts.items()
        }
        pending = list(found)
        for path in pending:
            for other, units in self._units.items():
                if other not in found and (near[path] & units or near[other] & self._units[path]):
                    found[other] = found[path]
                    pending.append(other)
        return {path: found.get(path, "work") for path in self._texts}
