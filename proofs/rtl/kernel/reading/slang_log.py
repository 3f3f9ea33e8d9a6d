"""What the log of Yosys's `read_slang` says."""

import json
import re
from typing import NamedTuple

_TIMING = "unsynthesizable timing control"
_OUR_WORDS = {
    f"{_TIMING}.*": "this delay or event control has no model here; only <= #N and assign #N have",
    r"unknown module ('.*')": r"the module \1 is a black box; add its file to sources",
}


class Error(NamedTuple):
    place: str
    """`file:line: `, or nothing."""
    message: str
    is_plain_delay: bool
    """It is about a delay that only puts off a change within a cycle, as in `q <= #1 d`."""


def errors_in(log: str) -> list[Error]:
    _, *parts = re.split(r"^(.*: )?(?:error|ERROR): (.*)\n?", log, flags=re.MULTILINE)
    errors = []
    for place, message, rest in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        plain = message.startswith(_TIMING) and _is_plain_delay(rest)
        for theirs, ours in _OUR_WORDS.items():
            message = re.sub(theirs, ours, message)
        if "see full log" not in message:
            errors.append(Error(place or "", message, plain))
    return errors


def _is_plain_delay(excerpts: str) -> bool:
    """An excerpt is a line of source over a caret. More follow if the place is in a macro."""
    own = re.split(r"^.*: Warning: ", excerpts, flags=re.MULTILINE)[0]
    marks = re.findall(r"^(.*)\n( *)\^~*$", own, re.MULTILINE)
    before = "".join(line[: len(indent)] for line, indent in marks[:1])
    sign = "".join(line[len(indent) :][:1] for line, indent in marks[-1:])
    return sign == "#" and bool(re.search(r"(<=|\bassign)\s*$", before))


def parameters_in(log: str) -> list[str]:
    """The top module's parameters that can be set, from the output of --dump-ast."""
    tree, _ = json.JSONDecoder(strict=False).raw_decode(log, log.index("{\n"))
    instances = [member for member in tree["members"] if member["kind"] == "Instance"]
    members = instances[0]["body"]["members"]
    return [m["name"] for m in members if m["kind"] == "Parameter" and not m["isLocal"]]
