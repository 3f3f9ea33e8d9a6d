"""Induction steps for the one-DT codes with k = ∞, for any d ≥ 0. The encoder has one state."""

from typing import Any

from dkproof.proofs.executor.paths import Path
from dkproof.proofs.symbolic.symbolic_code import (
    SymbolicCode,
    any_code,
    any_line,
    same_bits,
    step_is,
    unless_rejected,
    well_formed,
)
from dkproof.spec.burst import NOTHING, Burst
from dkproof.spec.monitor import Watch, phrase_goes_on, phrases_are_whole, watch
from dkproof.spec.paper.tables import unbounded_phrase


def keeps_runs(path: Path, family: str) -> bool:
    code, line = any_code(path, family, finite=False), any_line(path)
    path.assume(phrases_are_whole(code.d, None, code.after, line))
    state = code.encoder.start
    if path.flag("ends"):
        sent = code.encoder.finish(state)
    else:
        state, sent = code.encoder.step(state, path.bit("bit"))
    if not well_formed(sent) or (following := watch(code.d, None, line, sent)) is None:
        return False
    if sent.ones == 1 and line.seen_one:
        path.reach("a run between two ones")
    return state == code.encoder.start and phrases_are_whole(code.d, None, code.after, following)


def follows_table(path: Path, family: str) -> bool:
    code, bit = any_code(path, family, finite=False), path.bit("bit")
    start, expected = code.encoder.start, unbounded_phrase(code.d, bit, code.after)
    path.reach("a whole word")
    silent_end = same_bits(code.encoder.finish(start), NOTHING)
    return silent_end and step_is(code.encoder.step(start, bit), start, expected)


def _after_zeros(due: Any, zeros: Any) -> tuple[Any, Any]:
    """The decoder's state after some zeros, and how many of them it has sent as data."""
    return (due - zeros, 0) if zeros <= due else (0, zeros - due)


def decoder_counts_zeros(path: Path, family: str) -> bool:
    """The step of the induction that justifies `_after_zeros`."""
    code = any_code(path, family, finite=False)
    due, zeros = path.integers("due zeros")
    path.assume(due >= 0, zeros >= 0)
    (state, sent), (following, total) = _after_zeros(due, zeros), _after_zeros(due, zeros + 1)
    return step_is(code.decoder.step(state, 0), following, Burst(total - sent))


def _held_back(code: SymbolicCode, due: Any) -> Any:
    """The data zeros that the decoder has read, but must keep until it sees whether a one comes."""
    return 0 if code.after else code.d - due


def _between_phrases(code: SymbolicCode, due: Any) -> bool:
    return bool(due == 0 if code.after else 0 <= due <= code.d)


def round_trip(path: Path, family: str) -> bool:
    code, due = any_code(path, family, finite=False), path.integer("due")
    path.assume(_between_phrases(code, due))
    held, start = _held_back(code, due), code.decoder.start
    if not (_between_phrases(code, start) and _held_back(code, start) == 0):
        return False
    if path.flag("ends"):
        silent_end = same_bits(code.encoder.finish(code.encoder.start), NOTHING)
        return silent_end and same_bits(code.decoder.finish(due), Burst(held))
    bit = path.bit("bit")
    state, sent = code.encoder.step(code.encoder.start, bit)
    if state != code.encoder.start or not well_formed(sent) or sent.ones != bit:
        return False
    if bit == 0:
        due, zeros = _after_zeros(due, sent.zeros + sent.tail)
        return _between_phrases(code, due) and zeros + _held_back(code, due) == held + 1
    path.reach("a whole word")
    due, zeros = _after_zeros(due, sent.zeros)
    due, data = code.decoder.step(due, 1)
    if not (zeros == held and same_bits(data, Burst(0, 1)) and due >= 0):
        return False
    due, zeros = _after_zeros(due, sent.tail)
    return _between_phrases(code, due) and zeros == 0 and _held_back(code, due) == 0


def _decoder_state(code: SymbolicCode, line: Watch) -> Any:
    return 0 if code.after and not line.seen_one else _after_zeros(code.d, line.run)[0]


def accepts_only_phrases(path: Path, family: str) -> bool:
    code, line = any_code(path, family, finite=False), any_line(path)
    state = _decoder_state(code, line)
    if code.decoder.start != _decoder_state(code, Watch()):
        return False
    if path.flag("ends"):
        ending = unless_rejected(code.decoder.finish, state)
        return (ending is not None) == bool(phrases_are_whole(code.d, None, code.after, line))
    bit = path.bit("bit")
    result = unless_rejected(code.decoder.step, state, bit)
    if not phrase_goes_on(code.d, None, code.after, line, bit):
        path.reach("a rejection")
        return result is None
    following = Watch(0, True) if bit else Watch(line.run + 1, line.seen_one)
    return result is not None and bool(result[0] == _decoder_state(code, following))
