"""Moving data between the codec's stages in flat memory, and on two cores."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Result = TypeVar("Result")

_WORKERS = 2
_AHEAD = 4


class Rechunker:
    """Arrays that arrive in any sizes, handed out in the sizes asked for."""

    def __init__(self, chunks: Iterable[NDArray[Any]], dtype: type) -> None:
        self._chunks = iter(chunks)
        self._rest: NDArray[Any] = np.empty(0, dtype)

    def take(self, count: int) -> NDArray[Any]:
        """The next `count` items, or all that are left."""
        parts, held = [self._rest], len(self._rest)
        while held < count and (chunk := next(self._chunks, None)) is not None:
            parts.append(chunk)
            held += len(chunk)
        cut = len(parts[-1]) - max(0, held - count)
        parts[-1], self._rest = parts[-1][:cut], parts[-1][cut:]
        return np.concatenate(parts)


def slices(items: NDArray[Any], size: int) -> Iterator[NDArray[Any]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def in_order(jobs: Iterator[Callable[[], Result]]) -> Iterator[Result]:
    """Run jobs on other threads, a few ahead. Results and errors come as if run one by one."""
    pool = ThreadPoolExecutor(_WORKERS)
    running: deque[Future[Result]] = deque()
    try:
        for future in _submitted(jobs, pool):
            running.append(future)
            if len(running) > _AHEAD:
                yield running.popleft().result()
        yield from (future.result() for future in running)
    finally:
        pool.shutdown(cancel_futures=True)


def _submitted(
    jobs: Iterator[Callable[[], Result]], pool: ThreadPoolExecutor
) -> Iterator[Future[Result]]:
    """An error in making a job waits for its turn, behind the jobs that came before it."""
    try:
        yield from map(pool.submit, jobs)
    except Exception as error:
        failed: Future[Result] = Future()
        failed.set_exception(error)
        yield failed
