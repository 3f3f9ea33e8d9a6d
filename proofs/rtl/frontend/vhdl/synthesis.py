"""Having GHDL synthesise the sources, and saying why if it cannot."""

import re
from bisect import bisect_left
from pathlib import Path

from dkproof.proofs.rtl.frontend.vhdl.declarations import Entity, without_comments
from dkproof.proofs.rtl.frontend.vhdl.ghdl import CRASH, EDITIONS, Done, Ghdl, errors_in
from dkproof.runtime.errors import InputError, quoted

_DROPPED_CHOICE = re.compile(r"^(.*:\d+):\d+: ?warning: choice with meta-value", re.MULTILINE)
_ASSIGNMENT = re.compile(
    r"(?:(?<=;)|\b(?:begin|then|else|loop|generate)\b|=>)\s*"
    r"((?:\w+\s*:\s*)?(?:with\b[^;]*?\bselect\s+)?(?!(?:if|elsif|while|assert|return)\b)"
    r"\w+(?:\s*\([^;]*?\)|\.\w+)*\s*<=[^;]*;)",
    re.IGNORECASE,
)
_TRACED = re.compile(
    r"^(?:Execute statement at )?(.*\.vhdl?:\d+):\d+", re.IGNORECASE | re.MULTILINE
)
_OUT_OF_RANGE = re.compile(
    r"^(.*):(\d+):(\d+): ?(?:error: )?(?:value out of range|out of bound expression)", re.MULTILINE
)
_MOST_RANGE_ERRORS = 50
_VALUE = re.compile(r"(?::=|<=)((?:(?!:=|<=|--|\bwhen\b|\bthen\b)[^;])*);", re.IGNORECASE)
_ARCHITECTURE = re.compile(r"\barchitecture\s+\w+\s+of\s+\w+\s+is\b", re.IGNORECASE)
_UNHANDLED = re.compile(r"(?:[a-z_]+: )?unhandled.*?IIR_(?:PREDEFINED|KIND)_(?:IEEE_)?(\w+).*")
_ADVICE = "write it another way, or try a newer GHDL"


def require_syntax(ghdl: Ghdl) -> None:
    """A slip of syntax is the better explanation of an entity that cannot be found."""
    runs = [_parse(ghdl, edition) for edition in EDITIONS]
    if all(done.returncode for done in runs):
        raise InputError(errors_in(runs[0])[0])


class Synthesis:
    def __init__(self, ghdl: Ghdl, entity: Entity) -> None:
        self._undefined: list[tuple[Path, int, int]] = []
        """The places of constants that are out of range."""
        failures = {}
        for edition in EDITIONS:
            self.edition, self._undefined = edition, []
            first = done = _run(ghdl, entity, edition)
            while done.returncode and self._note_range_error(done, ghdl):
                done = _run(self.amended(ghdl), entity, edition)
            if done.returncode and errors_in(done)[0] == CRASH:
                # Many of GHDL's failures are in finding memories, which a proof can do without.
                done = _run(self.amended(ghdl), entity, edition, "-dm")
            if not done.returncode:
                if entity.has_matching_case and (dropped := _DROPPED_CHOICE.search(done.stderr)):
                    raise InputError(
                        f"{dropped[1]}: GHDL drops a choice of case? or select? that has a '-'; "
                        "use if and std_match"
                    )
                self.dump = done.stdout
                return
            failures[edition] = errors_in(first)
        # The edition in which the sources got further has the error that matters.
        best = min(EDITIONS, key=lambda e: (bool(_parse(ghdl, e).returncode), len(failures[e])))
        message = failures[best][0]
        if message == CRASH or "/src/ieee" in message.partition(":")[0]:
            message = _cause_of(message, ghdl, entity, best)
        raise InputError(_UNHANDLED.sub(_operation_in_words, message))

    def _note_range_error(self, done: Done, ghdl: Ghdl) -> bool:
        """GHDL stops at a constant that is out of range, even in a branch that is never taken."""
        known, paths = len(self._undefined), {str(path): path for path in ghdl.texts}
        for name, line, column in _OUT_OF_RANGE.findall(done.stderr):
            if (
                name in paths
                and (at := (paths[name], int(line), int(column))) not in self._undefined
            ):
                self._undefined.append(at)
        return known < len(self._undefined) <= _MOST_RANGE_ERRORS

    def amended(self, ghdl: Ghdl) -> Ghdl:
        """The sources with an undefined integer for each such constant, on the same lines."""
        texts = dict(ghdl.texts)
        for path, line, column in self._undefined:
            lines = texts[path].expandtabs().split("\n")
            at = sum(len(text) + 1 for text in lines[: line - 1]) + column - 1
            text = "\n".join(lines)
            for found in _VALUE.finditer(text, text.rfind(";", 0, at) + 1):
                if at < found.end():
                    blank = re.sub(".", " ", found[1])
                    text = f"{text[: found.start(1)]}dk_any{blank}{text[found.end(1) :]}"
                break
            texts[path] = text
        for path in {path for path, *_ in self._undefined}:
            texts[path] = _ARCHITECTURE.sub(r"\g<0> signal dk_any : integer;", texts[path])
        return ghdl.with_texts(texts) if self._undefined else ghdl


def _operation_in_words(found: re.Match[str]) -> str:
    return f"GHDL cannot synthesise {found[1].lower().replace('_', ' ')}; {_ADVICE}"


def _cause_of(error: str, ghdl: Ghdl, entity: Entity, edition: str) -> str:
    """Bisect for the signal assignment that GHDL fails on. Else it is the last statement traced."""
    assignments = [
        (path, found)
        for path, text in ghdl.texts.items()
        for found in _ASSIGNMENT.finditer(without_comments(text))
    ]

    def run_with(count: int) -> Done:
        texts = {path: list(without_comments(text)) for path, text in ghdl.texts.items()}
        for path, found in assignments[count:]:
            texts[path][found.start(1) : found.end()] = re.sub(".", " ", found[1])
        return _run(
            ghdl.with_texts({p: "".join(t) for p, t in texts.items()}), entity, edition, "-t"
        )

    def fails(count: int) -> bool:
        return (done := run_with(count)).returncode != 0 and errors_in(done)[0] == error

    if count := bisect_left(range(len(assignments)), True, key=fails):
        path, found = assignments[count - 1]
        line = found.string.count("\n", 0, found.start(1)) + 1
        place, text = f"{path}:{line}", found[1]
    elif traced := _TRACED.findall(run_with(0).stdout):
        place, (name, _, line) = traced[-1], traced[-1].rpartition(":")
        text = ghdl.texts[Path(name)].split("\n")[int(line) - 1]
    else:
        return f"GHDL fails on a declaration or an instance of {entity.name}; {_ADVICE}"
    return f"{place}: GHDL fails on {quoted(' '.join(text.split()), 100)}; {_ADVICE}"


def _parse(ghdl: Ghdl, edition: str) -> Done:
    return ghdl.run(["ghdl", "-i", *ghdl.arguments(edition)])


def _run(ghdl: Ghdl, entity: Entity, edition: str, *more: str) -> Done:
    generics = [
        "-g{}={}".format(generic.name, generic.default.strip('"'))
        for generic in entity.generics
        if generic.name.lower() in entity.overrides
    ]
    # -de keeps an index whole, with its range, where GHDL would make multiplexers of it.
    command = ["ghdl", "--synth", *generics, "--no-formal", "--latches", "--out=dump", "-de", *more]
    return ghdl.run([*command, *ghdl.arguments(edition), "-e", entity.name])
