"""A text capture in pieces of bounded size, with its comments blanked out."""

import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from dkproof.runtime.errors import InputError

_BLOCK = 2**18
# A spreadsheet's error, such as #N/A, is no comment: it stands where bits are missing.
_HASH = r"#(?!N/A|DIV/0!|NAME\?|(?:VALUE|REF|NUM|NULL)!)"
_COMMENT = re.compile(rf"(?:{_HASH}|//)[^\n]*(\n)?|/\*.*?(?:(\*/)|\Z)", re.DOTALL)
_LONGEST_TOKEN = 80
_LAST_TOKEN = re.compile(rf"(?<!\w)\w{{1,{_LONGEST_TOKEN}}}\Z", re.ASCII)


class Piece(NamedTuple):
    text: str
    line: int
    column: int
    inside_token: bool = False
    """It begins in the middle of a token that was too long to hold back."""

    def error(self, index: int, problem: str) -> InputError:
        line = self.line + self.text.count("\n", 0, index)
        line_start = self.text.rfind("\n", 0, index)
        column = index - line_start if line_start >= 0 else self.column + index
        return InputError(f"line {line:,}, column {column:,} has {problem}")

    def following(self, text: str) -> "Piece":
        before, newline, last = self.text.rpartition("\n")
        inside = bool(_LAST_TOKEN.match(self.text[-1])) if self.text else self.inside_token
        if not newline:
            return Piece(text, self.line, self.column + len(last), inside)
        return Piece(text, self.line + 1 + before.count("\n"), len(last) + 1, inside)


def as_ascii(text: str) -> bytes:
    """One byte a character, since `bytes.translate` is the fastest way through a text."""
    return text.encode("ascii", errors="replace")


def uncommented(text: str) -> str:
    return _COMMENT.sub(_blanks, text)


def pieces(file: io.TextIOBase, skip: int = 0) -> Iterator[Piece]:
    """The text after `skip` lines, cut where no token of ordinary length is cut."""
    for _ in range(skip):
        file.readline()
    piece, held = Piece("", 1 + skip, 1), ""
    for block in _without_comments(file):
        text = held + block
        token = _LAST_TOKEN.search(text, max(0, len(text) - _LONGEST_TOKEN))
        cut = token.start() if token else len(text)
        piece, held = piece.following(text[:cut]), text[cut:]
        yield piece
    yield piece.following(held)


def _without_comments(file: io.TextIOBase) -> Iterator[str]:
    """Comments become blanks, so that lines and columns keep their numbers."""
    opener = held = ""
    while block := file.read(_BLOCK):
        # A comment that is still open is opened again, and the extra opener is dropped below.
        text = opener + held + block
        reopened, opener, held = len(opener), "", ""
        comments = list(_COMMENT.finditer(text)) if "#" in text or "/" in text else []
        if comments and not comments[-1].lastindex:
            opener = "/*" if comments[-1].group().startswith("/*") else "//"
            held = "*" if opener == "/*" and comments[-1].group()[2:].endswith("*") else ""
        elif text.endswith("/") and not (comments and comments[-1].end() == len(text)):
            held = "/"
        clean = uncommented(text) if comments else text
        yield clean[reopened : len(clean) - len(held)]
    if opener == "/*":
        raise InputError("a comment that begins with /* is never closed")
    yield held


def _blanks(comment: re.Match[str]) -> str:
    return "\n".join(" " * len(line) for line in comment.group().split("\n"))
