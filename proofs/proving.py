"""Choose the claims of a run, and prove them."""

import os
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial

from dkproof.impl.codes import Code, load_code
from dkproof.proofs.deadline import within
from dkproof.proofs.runner import run_tasks
from dkproof.proofs.tasks import Task
from dkproof.runtime.errors import InputError, quoted, suggestion
from dkproof.runtime.time_limit import late_note, require_timeout
from dkproof.spec.claims import Report

DEFAULT_BOUND = 32
MAX_BOUND = 1024
DEFAULT_TIMEOUT = 600.0
MAIN_SUBJECT = "The reference encoders and the paper"


def prove(
    code: str | os.PathLike[str] | Code | None = None,
    *,
    only: Sequence[str] = (),
    bound: int | None = None,
    wide: bool = False,
    timeout: float = DEFAULT_TIMEOUT,
    on_progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Prove `runs` and `decodable` for one code, or, without one, run the main job.

    `only` selects claims by id, by the part before a dot, or by a pattern with `*`. `bound` is the
    length of input for the bounded model, and `wide` widens the main job's ranges. Claims that are
    still open after `timeout` seconds are unknown.

    >>> report = prove("mfm")
    >>> report.verdict.value, report.facts["tightest"]
    ('proved', {'d': 1, 'k': 3})
    """
    require_timeout(timeout)
    deadline = time.monotonic() + timeout
    loaded = None if code is None else load_code(code)
    tasks = chosen_tasks(loaded, only, bound, wide)
    left = max(deadline - time.monotonic(), 0)
    claims = tuple(
        replace(claim, note=late_note(timeout)) if claim.note == late_note(left) else claim
        for claim in run_tasks(tasks, left, on_progress)
    )
    if loaded is None:
        return Report(MAIN_SUBJECT, claims)
    from dkproof.proofs.machines.one_code import facts_of_claims, rate_facts

    facts = facts_of_claims(claims)
    if all(claims):
        facts |= within(deadline - time.monotonic(), partial(rate_facts, loaded)) or {}
    return Report(loaded.name, claims, facts)


def chosen_tasks(
    code: Code | None, only: Sequence[str], bound: int | None, wide: bool
) -> list[Task]:
    if bound is not None and not 1 <= bound <= MAX_BOUND:
        raise InputError(f"the bound must be from 1 to {MAX_BOUND}")
    # Imported here, because one code needs no sympy, and a wrong call needs no solver at all.
    if code is None:
        from dkproof.proofs.main_job import main_tasks

        tasks = main_tasks(bound or DEFAULT_BOUND, wide)
    elif wide:
        raise InputError("--wide belongs to the main job; one code is always proved in full")
    else:
        from dkproof.proofs.machines.one_code import code_tasks

        tasks = code_tasks(code, bound)
    patterns = [only] if isinstance(only, str) else only
    for pattern in patterns:
        if not any(_matches(task.id, pattern) for task in tasks):
            hint = suggestion(pattern, (task.id for task in tasks)) or "; --list shows them"
            raise InputError(f"no claim matches {quoted(pattern)}{hint}")
    return [task for task in tasks if not patterns or any(_matches(task.id, p) for p in patterns)]


def _matches(claim_id: str, pattern: str) -> bool:
    pattern = pattern.strip().lower()
    return fnmatchcase(claim_id, pattern) or claim_id.startswith(f"{pattern}.")
