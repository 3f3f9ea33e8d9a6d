"""The rule for a time-out, and the words for a claim that it left open."""

from dkproof.runtime.errors import InputError

# The system's waits count milliseconds in 31 bits, so they overflow soon after this.
MAX_SECONDS = 1_000_000


def require_timeout(seconds: float) -> float:
    if not 0 < seconds <= MAX_SECONDS:
        raise InputError(f"the time-out must be above 0 and at most {MAX_SECONDS:,} seconds")
    return seconds


def late_note(seconds: float) -> str:
    return f"the time-out of {seconds:g} s passed"
