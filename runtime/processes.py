"""The child processes of one job. They share a folder and a deadline, and none outlives it."""

import select
import subprocess
import tempfile
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path

from dkproof.runtime.errors import InputError
from dkproof.runtime.interrupts import uninterrupted
from dkproof.runtime.lifeline import tied_child

SecondsLeft = Callable[[], float]
Check = Callable[[], object]
"""Long loops call this, and it raises `OutOfTime` when they must end."""


class OutOfTime(Exception):
    """The job's deadline has passed."""


def yosys_folder() -> Path:
    spec = find_spec("pyosys")
    if spec is None or spec.origin is None:
        raise InputError("reading Verilog needs the package pyosys, which is for Linux and macOS")
    return Path(spec.origin).parent


class Child:
    def __init__(self, arguments: Sequence[str | Path], folder: Path, has_children: bool) -> None:
        """One with no children stays in our process group, to be paused and killed with it."""
        start = tied_child if has_children else subprocess.Popen
        self._ending = ExitStack()
        self._process = self._ending.enter_context(
            start(
                [*map(str, arguments)],
                cwd=folder,
                bufsize=0,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
        )
        assert self._process.stdout is not None
        self._pipe, self._blocks = self._process.stdout, list[bytes]()
        self.status: int | None = None

    def fileno(self) -> int:
        return self._pipe.fileno()

    def read(self) -> None:
        self._blocks.append(self._pipe.read(2**16))
        if not self._blocks[-1]:
            self._reap()

    @property
    def output(self) -> str:
        return b"".join(self._blocks).decode(errors="replace")

    @property
    def latest(self) -> str:
        """The end of the output."""
        return b"".join(self._blocks[-2:]).decode(errors="replace")

    def stop(self) -> None:
        self._process.kill()
        self._reap()

    def _reap(self) -> None:
        self.status = self._process.wait()
        self._ending.close()


class Job:
    def __init__(self, folder: Path, seconds: float, endings: ExitStack) -> None:
        self._folder, self._deadline = folder.absolute(), time.monotonic() + seconds
        self.at_end = endings.callback

    def seconds_left(self) -> float:
        """Raises `OutOfTime` if there are none."""
        if (left := self._deadline - time.monotonic()) <= 0:
            raise OutOfTime
        return left

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self._folder))

    def start(
        self, arguments: Sequence[str | Path], folder: Path, has_children: bool = False
    ) -> Child:
        with uninterrupted():
            child = Child(arguments, folder, has_children)
            self.at_end(child.stop)
        return child

    def listen(self, children: Collection[Child], seconds: float) -> None:
        """Wait at most this long for any of these running children to write or to end."""
        for child in select.select(children, [], [], min(seconds, self.seconds_left()))[0]:
            child.read()

    def wait_for(self, child: Child) -> None:
        while child.status is None:
            self.listen([child], 60)


@contextmanager
def open_job(seconds: float) -> Iterator[Job]:
    with ExitStack() as endings:
        folder = tempfile.TemporaryDirectory(prefix="dkproof-", ignore_cleanup_errors=True)
        yield Job(Path(endings.enter_context(folder)), seconds, endings)
