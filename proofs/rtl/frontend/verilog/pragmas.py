"""Comments and attributes that make synthesis build something other than the text says."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from dkproof.runtime.errors import InputError

_VENDOR = (
    "synopsys|synthesis|pragma|cadence|ambit|altera|intel|xilinx|exemplar|synplify|synplicity"
    "|mentor|magma|lattice|actel|rtl_synthesis"
)
_SWITCH = re.compile(
    rf"(?:{_VENDOR})\s+(?:\w+\s+)?(?:translate|synthesis)[_ ](on|off)\b.*"
    r"|(?:\$?\w+\s+)?(?:translate|synthesis)_(on|off)|(?:rtl_)?synthesis\s+(on|off)",
    re.IGNORECASE | re.DOTALL,
)
_UNCOMMENTS = re.compile(r"\w+\s+read_comments_as_hdl\s+on", re.IGNORECASE)
# Strings and escaped names are matched so that nothing in them is taken for a comment.
_COMMENT = re.compile(r'//([^\n]*)|/\*(.*?)(?:\*/|\Z)|"(?:\\.|[^"\\\n])*"?|\\\S+', re.DOTALL)
_CASE_PRAGMA = re.compile(rf"\W*(?:{_VENDOR}|\$s)\b", re.IGNORECASE)


def without_hidden_regions(text: str, name: object, comments: re.Pattern[str] = _COMMENT) -> str:
    """The text with each translate_off region blanked. Every line keeps its number."""
    if not re.search("(?i)(?:translate|synthesis)[_ \t]+off|read_comments_as_hdl", text):
        return text

    def refusal(at: int, why: str) -> InputError:
        line = text.count("\n", 0, at) + 1
        return InputError(f"{name}:{line}: {why}")

    parts, start, hidden = [], 0, False
    for comment in comments.finditer(text):
        words = (comment[1] or comment[2] or "").strip("-/* \t\n")
        if _UNCOMMENTS.fullmatch(words):
            raise refusal(comment.start(), "read_comments_as_HDL has no model here")
        switch = _SWITCH.fullmatch(words)
        if switch and hidden != (switch[switch.lastindex or 0].lower() == "off"):
            part = text[start : comment.start()]
            if hidden and not _is_balanced(comments.sub("", part)):
                raise refusal(start, "this translate_off region crosses the edge of an `ifdef")
            parts.append(" " + "\n" * part.count("\n") if hidden else part)
            start, hidden = comment.start(), not hidden
    if hidden:
        raise refusal(start, "this translate_off has no translate_on")
    return "".join([*parts, text[start:]])


def _is_balanced(region: str) -> bool:
    depth = 0
    for word in re.findall(r"`(ifn?def|else|elsif|endif)\b", region):
        if depth == 0 and not word.startswith("if"):
            return False
        depth += word.startswith("if") - (word == "endif")
    return depth == 0


def is_used_as_value(name: str, texts: Iterable[str]) -> bool:
    """Whether a define that is set to false must be 0. Otherwise it must be left undefined."""
    code, macro = _COMMENT.sub(" ", "\n".join(texts)), rf"{re.escape(name)}(?![\w$])"
    # This only gives it a default, which a 0 overrides.
    code = re.sub(rf"`ifndef\s+{macro}\s+`define\s+{macro}", lambda _: f"`{name} ", code)
    is_used = bool(re.search(f"`{macro}", code))
    if is_used and re.search(rf"`(?:ifn?def|elsif)\s+{macro}", code):
        raise InputError(
            f"defines.{name}: the sources test it with `ifdef and also use its value, so false "
            "could mean either; write 0, or leave it out"
        )
    return is_used


def case_promises(case: Any, attributes: Any) -> set[str]:
    """Which of `full` and `parallel` a case statement's comments and attributes declare."""
    found = {
        attribute.name.lower().removesuffix("_case")
        for attribute in attributes
        if attribute.name.lower().endswith("_case") and not attribute.value.isFalse()
    }
    syntax = case.syntax
    first = syntax.items[0].getFirstToken() if len(syntax.items) else syntax.endcase
    for token in syntax.caseKeyword, syntax.openParen, syntax.closeParen, first:
        for comment in filter(_CASE_PRAGMA.match, _comments_before(token)):
            if "case" in comment.lower():
                found.update(re.findall(r"\b(full|parallel)(?:_case)?\b", comment.lower()))
    return found & {"full", "parallel"}


def _comments_before(token: Any) -> Iterator[str]:
    for trivia in token.trivia:
        if trivia.kind.name.endswith("Comment"):
            yield trivia.getRawText()
        elif trivia.kind.name == "Directive":
            # A comment before a macro or an `ifdef is kept with that.
            yield from _comments_before(trivia.syntax().getFirstToken())
