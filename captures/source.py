"""The file under a capture, which may be a pipe, and what its readers have to say about it."""

import io
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, BinaryIO

from dkproof.impl.codec.container import Readable, read_fully
from dkproof.runtime.arguments import WrongType
from dkproof.runtime.errors import InputError
from dkproof.runtime.text_files import detect_encoding

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

Progress = Callable[[int, int | None], None]
"""Called with the work done, and its total if that is known."""

HEAD_BYTES = 2**16


class _Reader(io.RawIOBase):
    """Any function that reads, as a file. Closing it leaves the file behind it open."""

    def __init__(self, read: Callable[[int], bytes]) -> None:
        self._read = read

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        view = memoryview(buffer)
        data = self._read(len(view))
        view[: len(data)] = data
        return len(data)


class Source:
    """Read it by `once`, or as often as needed by the rest. Those copy a pipe to disk first."""

    def __init__(self, file: Readable, path: str | None, stack: ExitStack) -> None:
        self._file, self._stack, self.name = file, stack, path or ""
        self._path = path if path and os.path.isfile(path) else None
        if not isinstance(file.read(0), bytes):
            raise WrongType("it is open as text; open it with the mode 'rb'")
        self.head = read_fully(file, HEAD_BYTES)
        self.encoding = detect_encoding(self.head)
        self.progress: Progress = lambda done, total: None
        self.notes: dict[str, str] = {}
        """For each topic, a sentence on what the verdict leaves out or had to assume."""

    @cached_property
    def head_text(self) -> str:
        return io.TextIOWrapper(io.BytesIO(self.head), self.encoding, errors="replace").read()

    def once(self) -> io.BufferedReader:
        if self._path:
            return self.again()
        head, done = self.head, 0

        def read(size: int) -> bytes:
            nonlocal head, done
            data, head = head[:size] or self._file.read(size), head[size:]
            self.progress(done := done + len(data), None)
            return data

        return io.BufferedReader(_Reader(read), HEAD_BYTES)

    def again(self) -> io.BufferedReader:
        done, total = 0, self.size

        def read(size: int) -> bytes:
            nonlocal done
            data = self.read_at(done, min(size, total - done))
            done += len(data)
            return data

        return io.BufferedReader(_Reader(read), HEAD_BYTES)

    def as_text(self, file: io.BufferedReader) -> io.TextIOWrapper:
        return io.TextIOWrapper(file, self.encoding, errors="replace")

    @property
    def path(self) -> str:
        if self._path is None:
            folder = self._stack.enter_context(tempfile.TemporaryDirectory(prefix="dkproof-"))
            path = os.path.join(folder, "capture")
            with open(path, "wb") as copy:
                shutil.copyfileobj(self.once(), copy)
            self._path = path
        return self._path

    @cached_property
    def file(self) -> BinaryIO:
        return self._stack.enter_context(_open(self.path))

    @cached_property
    def size(self) -> int:
        return os.path.getsize(self.path)

    def read_at(self, offset: int, size: int, what: str = "its data") -> bytes:
        self.require(offset + size, what)
        self.file.seek(offset)
        self.progress(offset + size, self.size)
        return self.file.read(size)

    def require(self, end: int, what: str) -> None:
        if end > self.size:
            raise InputError(
                f"it is cut short or damaged: {what} should reach byte {end:,}, "
                f"and the file has {self.size:,}"
            )


@contextmanager
def opened(source: str | os.PathLike[str] | Readable) -> Iterator[Source]:
    with ExitStack() as stack:
        if isinstance(source, str | os.PathLike):
            yield Source(stack.enter_context(_open(source)), os.fspath(source), stack)
        else:
            yield Source(source, None, stack)


def _open(path: str | os.PathLike[str]) -> BinaryIO:
    try:
        return open(path, "rb")
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', error)}") from None
