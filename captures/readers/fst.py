"""GTKWave's FST, through pywellen. That runs in a child, since damage can abort or hang it."""

import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dkproof.captures.source import Source
from dkproof.captures.timing.origin import Origin
from dkproof.captures.timing.signals import Changes, Signal, Waveform, Wire
from dkproof.runtime.errors import InputError, quoted
from dkproof.runtime.lifeline import tied_child

MOST_UNPACKED = 2**30
_HEADER = b"\0" + (329).to_bytes(8)
_GZIP_WRAPPER = 254


def looks_like_fst(head: bytes) -> bool:
    return head.startswith(_HEADER) or (head[:1] == b"\xfe" and head[17:19] == b"\x1f\x8b")


class Trace(Waveform):
    def __init__(self, source: Source) -> None:
        self._source = source
        if not looks_like_fst(source.head):
            raise InputError("it is no FST file")
        self._require_whole()
        [(self.tick, variables)] = self._ask("signals", None)
        self.signals = [Signal(*variable) for variable in variables]
        wrapped = source.head[0] == _GZIP_WRAPPER
        self._end = None if wrapped else int.from_bytes(source.head[17:25])

    def _require_whole(self) -> None:
        """A block is a byte for its type, and a length that counts itself."""
        offset = 0
        while offset < self._source.size:
            head = self._source.read_at(offset, 9, "a block")
            length = int.from_bytes(head[1:])
            if length < 8:
                raise InputError("it is unfinished or damaged: a block has no length")
            if head[0] == _GZIP_WRAPPER:
                size = int.from_bytes(self._source.read_at(offset + 9, 8, "a block"))
                if size > MOST_UNPACKED:
                    limit = f"past the limit of {MOST_UNPACKED:,}"
                    raise InputError(f"it unpacks to {size:,} bytes, {limit}")
            self._source.require(offset := offset + 1 + length, "a block")

    def _ask(self, question: str, argument: object) -> Iterator[Any]:
        command = [sys.executable, "-P", str(Path(__file__).with_name("fst_child.py"))]
        pipe = subprocess.PIPE
        with tied_child(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as child:
            assert child.stdin and child.stdout
            try:
                pickle.dump((self._source.path, question, argument), child.stdin)
                child.stdin.close()
                while (answer := pickle.load(child.stdout)) is not None:
                    if isinstance(answer, str):
                        raise InputError(f"pywellen cannot read it: {quoted(answer, 120)}")
                    yield answer
            except (EOFError, pickle.UnpicklingError, BrokenPipeError):
                raise InputError("it is damaged, or too large: pywellen gave up on it") from None

    def changing(self, keys: set[int]) -> set[int]:
        [found] = self._ask("changing", keys)
        return set(found)

    def changes(self, wires: Sequence[Wire]) -> Iterator[Changes]:
        origin = Origin(self._source.notes)
        for times, rows in self._ask("changes", [tuple(wire) for wire in wires]):
            self._source.progress(int(times[-1]), self._end)
            levels = np.frombuffer(rows, np.uint8).reshape(len(times), -1)
            yield Changes(origin.since(times, self.tick), levels)
