"""Seeded Hypothesis cases, drawn ahead of time so that they reach the program in one batch."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from tempfile import TemporaryDirectory

from dkproof.gate.suites.suite import Suite, shortest_first, within
from dkproof.gate.target import Target

_CASES = 200
_BUDGET = 600_000


def sampled_messages(target: Target, seed: int) -> Suite:
    whole = (data.ljust(target.whole(len(data)), "0") for data in _drawn(seed))
    lines = shortest_first(within(_BUDGET / target.cost, filter(target.takes, whole)))
    return Suite(lines, f"{len(lines)} Hypothesis cases", {"seed": seed})


@lru_cache(maxsize=8)
def _drawn(seed: int) -> tuple[str, ...]:
    import hypothesis

    from dkproof.gate.strategies import messages

    drawn: list[str] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=_CASES,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(messages())
    def collect(data: str) -> None:
        drawn.append(data)

    with _scratch_storage():
        collect()
    return tuple(drawn)


@contextmanager
def _scratch_storage() -> Iterator[None]:
    """Even with no database, Hypothesis would leave a folder of caches in the user's directory."""
    from hypothesis import configuration

    # There is a public way to set the folder, and none to read it.
    home = getattr(configuration, "__hypothesis_home_directory", None)
    with TemporaryDirectory(prefix="dkproof-") as scratch:
        configuration.set_hypothesis_home_dir(scratch)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(home)
