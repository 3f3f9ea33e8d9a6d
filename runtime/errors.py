"""The errors that callers may catch."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """The call or an input file is wrong. The message is one sentence for the user."""


class Rejected(ValueError):
    """A decoder met a line that its encoder cannot produce."""


@contextmanager
def errors_about(subject: object) -> Iterator[None]:
    """An `InputError` from inside begins with its subject, such as a file or a key."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The tail of a message about a misspelt name: the nearest known ones, if any are near."""
    near = get_close_matches(word, list(known), n=3, cutoff=0.5)
    return f"; did you mean {' or '.join(near)}?" if near else ""


def quoted(text: object, width: int = 40) -> str:
    """A user's text, made short and safe for a one-line message."""
    shown = str(text)
    return repr(shown if len(shown) <= width else shown[:width] + "…")
