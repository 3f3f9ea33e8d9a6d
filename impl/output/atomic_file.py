"""Writing a file so that a failure leaves no partial file and keeps an older one."""

import errno
import filecmp
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from dkproof.impl.output.overwriting import require_replaceable
from dkproof.runtime.errors import InputError


@contextmanager
def atomic_file(path: str | os.PathLike[str], keep_source: bool = False) -> Iterator[BinaryIO]:
    """A file that takes its name only when the block ends without an error.

    `keep_source` is for output that can be anything: it may restore a source, but not change one.
    """
    try:
        # Renaming over a device or a pipe, such as /dev/null, would replace it.
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as file:
                yield file
        else:
            yield from _write_then_rename(
                Path(os.path.realpath(path)), path if keep_source else None
            )
    except BrokenPipeError:
        raise
    except OSError as error:
        # The block's own errors come here too. A library that fails to load has no errno.
        if error.errno in (None, errno.ENOMEM):
            raise
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror}") from None


def _write_then_rename(target: Path, guarded: str | os.PathLike[str] | None) -> Iterator[BinaryIO]:
    draft = target.with_name(f".dkproof-{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        if guarded and target.exists() and not filecmp.cmp(draft, target, shallow=False):
            require_replaceable(guarded)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with atomic_file(path) as file:
        file.write(text.encode(errors="backslashreplace"))
