"""Running the codec's two loops beside the documented formula. This can refute, and never prove."""

from bisect import bisect_right
from random import Random

from dkproof.impl.codec import rans
from dkproof.impl.codec.alphabet import Alphabet, alphabet_of
from dkproof.impl.codec.channel import paper_code
from dkproof.proofs.tasks import Finding
from dkproof.proofs.transformer.laws import SLOTS, WORD, documented_draw
from dkproof.proofs.transformer.witness import BoundedTable, refutation, result_of

_CODE = "sliding:1,3,2"


def fault_in_loops() -> Finding | None:
    alphabet, random = alphabet_of(paper_code(_CODE)), Random(0)
    # Random states almost never fall on a symbol's first or last slot. 300 is past a byte.
    edge = int(alphabet.starts[1])
    for slot, count in ((edge, 1), (edge - 1, 2), (0, 3), (SLOTS - 1, 300)):
        words = [random.getrandbits(32) for _ in range(count)]
        if fault := _fault_in_block(alphabet, WORD + slot, words):
            return fault
    return None


def _fault_in_block(alphabet: Alphabet, first: int, words: list[int]) -> Finding | None:
    last, symbols = _documented_block(alphabet, first, words)
    guide = BoundedTable(alphabet.guide)
    starts, widths = BoundedTable(alphabet.starts), BoundedTable(alphabet.widths)

    def drawn() -> object:
        room = [-1] * len(symbols)
        return rans.draw_all(first, BoundedTable(words), guide, starts, widths, room), room

    def restored(size: int) -> object:
        room = [-1] * size
        state, count = rans.restore_all(last, BoundedTable(symbols), starts, widths, room)
        return state if size > len(words) else None, count, room[:count]

    due = len(words)
    for loop, result, expected in (
        ("draw_all", result_of(drawn), ((last, len(symbols)), symbols)),
        ("restore_all", result_of(lambda: restored(due + 1)), (first, due, words[::-1])),
        # Damaged input can hold more words than are due, and none may land outside the array.
        ("restore_all", result_of(lambda: restored(due - 1)), (None, due - 1, words[:0:-1])),
    ):
        if result != expected:
            given = f"{_CODE}, state = {first}, words = {words}"
            return refutation(f"{loop} does not repeat the step", given, result, expected)
    return None


def _documented_block(alphabet: Alphabet, state: int, words: list[int]) -> tuple[int, list[int]]:
    starts, symbols = alphabet.starts.tolist(), []
    for word in words:
        taken = 0
        while not taken:
            symbols.append(bisect_right(starts, state % SLOTS) - 1)
            start, stop = starts[symbols[-1] : symbols[-1] + 2]
            state, taken = documented_draw(state, start, stop - start, word)
    return state, symbols
