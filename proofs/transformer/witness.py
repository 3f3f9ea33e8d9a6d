"""Running the DT on plain integers, where it may be faulty enough to raise or to loop for ever."""

from collections.abc import Callable, Iterable
from typing import Any

from dkproof.proofs.tasks import Finding
from dkproof.spec.claims import Counterexample, Verdict


class BoundedTable(list[int]):
    """A table that ends an endless loop, and that has no entries before its first."""

    def __init__(self, entries: Iterable[Any], reads: int = 10**6) -> None:
        super().__init__(map(int, entries))
        self._reads = reads

    def __getitem__(self, index: Any) -> Any:
        self._reads -= 1
        if self._reads < 0:
            raise RuntimeError("the loop does not end")
        if index < 0:
            raise IndexError("the index is negative")
        return super().__getitem__(index)


def result_of(call: Callable[[], object]) -> object:
    try:
        return call()
    except Exception as error:
        return error


def refutation(note: str, given: str, output: object, expected: object = None) -> Finding:
    example = Counterexample(given, repr(output), None if expected is None else repr(expected))
    return Finding(Verdict.REFUTED, note, example)
