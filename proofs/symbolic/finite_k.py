"""Induction steps for bit stuffing, bit flipping and symbol sliding, for any 0 ≤ d < k < ∞.

The invariant is that after ρ zeros of a word, 0 ≤ ρ < k−d, every counter of the encoder is ρ, and
the line so far is a sequence of whole phrases.
"""

from typing import Any

from dkproof.impl.paper.families import steppers
from dkproof.proofs.executor.paths import Path
from dkproof.proofs.machines.paper_tables import one_dt_word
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
from dkproof.spec.paper.tables import phrase


def _any_rho(path: Path, code: SymbolicCode) -> Any:
    rho = path.integer("rho")
    path.assume(rho >= 0, rho < code.k - code.d)
    return rho


def _in_invariant(code: SymbolicCode, state: tuple[Any, ...]) -> bool:
    return bool(state == code.state_after(state[0]) and 0 <= state[0] < code.k - code.d)


def starts_empty(path: Path, family: str) -> bool:
    code = any_code(path, family)
    return bool(code.encoder.start == code.state_after(0))


def keeps_runs(path: Path, family: str) -> bool:
    code = any_code(path, family)
    state, line = code.state_after(_any_rho(path, code)), any_line(path)
    path.assume(phrases_are_whole(code.d, code.k, code.after, line))
    if path.flag("ends"):
        sent = code.encoder.finish(state)
    else:
        state, sent = code.encoder.step(state, path.bit("bit"))
    if not well_formed(sent) or (following := watch(code.d, code.k, line, sent)) is None:
        return False
    if sent.ones == 1 and sent.zeros + sent.tail == code.k:
        path.reach("the longest phrase")
    return _in_invariant(code, state) and phrases_are_whole(code.d, code.k, code.after, following)


def _any_row(path: Path, code: SymbolicCode, family: str) -> tuple[Burst, Burst]:
    path.runs(one_dt_word, phrase)
    i = path.integer("i")
    path.assume(i >= 0, i <= code.k - code.d)
    return one_dt_word(family, code.d, code.k, code.j, i), phrase(code.d, code.k - i, code.after)


def follows_table(path: Path, family: str) -> bool:
    """Within any row's word the encoder is silent, and at its last bit it sends the phrase."""
    code = any_code(path, family)
    word, expected = _any_row(path, code, family)
    done = path.integer("rho")
    path.assume(done >= 0, done < word.zeros + word.ones)
    result = code.encoder.step(code.state_after(done), 0 if done < word.zeros else 1)
    if done + 1 < word.zeros + word.ones:
        return step_is(result, code.state_after(done + 1), NOTHING)
    path.reach("a whole word")
    return step_is(result, code.state_after(0), expected)


def pads_by_the_rule(path: Path, family: str) -> bool:
    """The shortest completion of 0^ρ has one bit, and it is 0 only where 0^(ρ+1) is a word."""
    code = any_code(path, family)
    rho = _any_rho(path, code)
    word, expected = _any_row(path, code, family)
    if rho == 0:
        return same_bits(code.encoder.finish(code.state_after(0)), NOTHING)
    path.assume(word == (Burst(rho + 1) if rho + 1 == code.k - code.d else Burst(rho, 1)))
    path.reach("padding")
    return same_bits(code.encoder.finish(code.state_after(rho)), expected)


def decoder_counts_zeros(path: Path, family: str) -> bool:
    """By induction on this, z zeros take the decoder from s to s+z in silence, if s+z ≤ k−d."""
    code = any_code(path, family)
    count = path.integer("count")
    path.assume(-code.d <= count, count < code.k - code.d)
    return step_is(code.decoder.step(count, 0), count + 1, NOTHING)


def _decodes_to(code: SymbolicCode, sent: Burst, word: Burst) -> bool:
    """Whether the decoder reads these bits as the word, and is then at its start again."""
    start, lowest, highest = code.decoder.start, -code.d, code.k - code.d
    if not (well_formed(sent) and sent.ones == 1 and lowest <= start <= highest - sent.zeros):
        return False
    count, data = code.decoder.step(start + sent.zeros, 1)
    return bool(lowest <= count and count + sent.tail == start and same_bits(data, word))


def round_trip(path: Path, family: str) -> bool:
    """The encoder holds ρ zeros of data, and the decoder, at its start, has sent all the rest."""
    code = any_code(path, family)
    rho = _any_rho(path, code)
    if path.flag("ends"):
        sent = code.encoder.finish(code.state_after(rho))
        padded = Burst(rho + 1) if rho + 1 == code.k - code.d else Burst(rho, 1)
        complete = same_bits(sent, NOTHING) if rho == 0 else _decodes_to(code, sent, padded)
        return complete and same_bits(code.decoder.finish(code.decoder.start), NOTHING)
    bit = path.bit("bit")
    state, sent = code.encoder.step(code.state_after(rho), bit)
    if same_bits(sent, NOTHING):
        return bit == 0 and state == code.state_after(rho + 1) and _in_invariant(code, state)
    path.reach("a whole word")
    word = Burst(rho, 1) if bit else Burst(rho + 1)
    return state == code.state_after(0) and _decodes_to(code, sent, word)


def _decoder_state(code: SymbolicCode, line: Watch) -> Any:
    return line.run if code.after and not line.seen_one else line.run - code.d


def accepts_only_phrases(path: Path, family: str) -> bool:
    """The decoder keeps in step with the phrase rules, and rejects just where they do."""
    code = any_code(path, family)
    d, k, after = code.d, code.k, code.after
    line = any_line(path)
    state = _decoder_state(code, line)
    path.assume(state <= k - d)
    if code.decoder.start != _decoder_state(code, Watch()):
        return False
    if path.flag("ends"):
        ending = unless_rejected(code.decoder.finish, state)
        return (ending is not None) == bool(phrases_are_whole(d, k, after, line))
    bit = path.bit("bit")
    result = unless_rejected(code.decoder.step, state, bit)
    if not phrase_goes_on(d, k, after, line, bit):
        path.reach("a rejection")
        return result is None
    following = Watch(0, True) if bit else Watch(line.run + 1, line.seen_one)
    data = one_dt_word(family, d, k, code.j, k - d - state) if bit else NOTHING
    return result is not None and step_is(result, _decoder_state(code, following), data)


def is_special_case(path: Path, family: str, j: int) -> bool:
    """SS(j) and the family's own encoder send the same bits, and stay in matching states."""
    own = any_code(path, family)
    sliding = SymbolicCode(*own[:4], *steppers("sliding", own.d, own.k, j, own.after))
    path.runs(sliding.encoder)
    rho = _any_rho(path, own)
    if path.flag("ends"):
        sent = own.encoder.finish(own.state_after(rho))
        return well_formed(sent) and same_bits(
            sliding.encoder.finish(sliding.state_after(rho)), sent
        )
    bit = path.bit("bit")
    state, sent = own.encoder.step(own.state_after(rho), bit)
    if sent.ones == 1:
        path.reach("a whole word")
    result = sliding.encoder.step(sliding.state_after(rho), bit)
    kept = _in_invariant(own, state) and well_formed(sent)
    return kept and step_is(result, sliding.state_after(state[0]), sent)
