"""The two ends of a run of the codec: each is a path or an open binary file."""

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import BinaryIO

from dkproof.impl.output.atomic_file import atomic_file
from dkproof.runtime.errors import InputError

End = str | os.PathLike[str] | BinaryIO
Progress = Callable[[int, int | None], None]
"""Called with the bytes read so far, and their total if it is known."""


class Source:
    """A file that reports its progress. A failure to read must not pass for a failure to write."""

    def __init__(self, file: BinaryIO, progress: Progress | None) -> None:
        self._file, self._progress, self._done = file, progress, 0
        status = regular_file(file)
        self._total = status.st_size if status else None

    def read(self, size: int, /) -> bytes:
        try:
            data = self._file.read(size)
        except OSError as error:
            raise InputError(f"cannot read the input: {error.strerror or error}") from None
        self._done += len(data)
        if self._progress:
            self._progress(self._done, self._total)
        return data


class ByteCounter:
    """Chunks that count their bytes as they pass."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks, self.bytes = chunks, 0

    def __iter__(self) -> Iterator[bytes]:
        for chunk in self._chunks:
            self.bytes += len(chunk)
            yield chunk


def regular_file(end: End) -> os.stat_result | None:
    """None for a pipe, a device, a file in memory or a path with no file yet."""
    try:
        status = os.stat(end) if isinstance(end, str | os.PathLike) else os.fstat(end.fileno())
    except (OSError, ValueError, AttributeError):
        return None
    return status if stat.S_ISREG(status.st_mode) else None


@contextmanager
def opened(
    source: End, target: End, progress: Progress | None
) -> Iterator[tuple[Source, BinaryIO]]:
    """Open both. A target that is a path changes only if the block ends without an error."""
    first, second = regular_file(source), regular_file(target)
    if source is target or (first and second and os.path.samestat(first, second)):
        raise InputError("the input and the output are the same file")
    with _reading(source) as reader, _writing(target) as writer:
        yield Source(reader, progress), writer


def _reading(end: End) -> AbstractContextManager[BinaryIO]:
    if not isinstance(end, str | os.PathLike):
        return nullcontext(end)
    try:
        return open(end, "rb")
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(end)}: {error.strerror}") from None


def _writing(end: End) -> AbstractContextManager[BinaryIO]:
    if not isinstance(end, str | os.PathLike):
        return nullcontext(end)
    return atomic_file(end, keep_source=True)


def write_all(file: BinaryIO, chunks: Iterable[bytes]) -> None:
    for chunk in chunks:
        rest = memoryview(chunk)
        # An unbuffered file may take only a part.
        while rest:
            rest = rest[file.write(rest) :]
    file.flush()
