"""The built-in codes whose tables follow from a rule. Each function gives a code file's tables.

Data words are written highest bit first, and channel bits in the order of the line.
"""

from typing import Any

from dkproof.spec.view import View

Document = dict[str, Any]

_inverted = View.ONES.of


def _disparity(bits: str) -> int:
    return bits.count("1") - bits.count("0")


# 8b/10b. The byte HGFEDCBA is D.x.y, with x = EDCBA and y = HGF. All blocks are given as they are
# sent at negative running disparity.
_BLOCK_OF_X = """
    100111 011101 101101 110001 110101 101001 011001 111000
    111001 100101 010101 110100 001101 101100 011100 010111
    011011 100011 010011 110010 001011 101010 011010 111010
    110011 100110 010110 110110 001110 101110 011110 101011
""".split()  # noqa: SIM905
_BLOCK_OF_Y = ["1011", "1001", "0101", "1100", "1101", "1010", "0110", "1110"]
_ALTERNATE_7 = "0111"
_NEEDS_ALTERNATE_7 = {"minus": (17, 18, 20), "plus": (11, 13, 14)}
_K_WORDS = {
    (28, 0): "0011110100",
    (28, 1): "0011111001",
    (28, 2): "0011110101",
    (28, 3): "0011110011",
    (28, 4): "0011110010",
    (28, 5): "0011111010",
    (28, 6): "0011110110",
    (28, 7): "0011111000",
    (23, 7): "1110101000",
    (27, 7): "1101101000",
    (29, 7): "1011101000",
    (30, 7): "0111101000",
}


def _send_block(block: str, state: str, alternates: bool) -> tuple[str, str]:
    """An unbalanced block is inverted in `plus`, and changes the state. Some others invert too."""
    if _disparity(block):
        return (block, "plus") if state == "minus" else (_inverted(block), "minus")
    return (_inverted(block) if alternates and state == "plus" else block), state


def _8b10b_row(byte: int, state: str) -> list[str]:
    y, x = divmod(byte, 32)
    six, state = _send_block(_BLOCK_OF_X[x], state, alternates=x == 7)
    # The usual block for y = 7 would make five equal bits here, which only a comma may have.
    block = _ALTERNATE_7 if y == 7 and x in _NEEDS_ALTERNATE_7[state] else _BLOCK_OF_Y[y]
    four, state = _send_block(block, state, alternates=y == 3)
    return [six + four, state]


def code_8b10b() -> Document:
    states = {
        state: {f"{byte:08b}": _8b10b_row(byte, state) for byte in range(256)}
        | {
            f"<K{x}.{y}>": list(_send_block(word, state, alternates=True))
            for (x, y), word in _K_WORDS.items()
        }
        for state in ("minus", "plus")
    }
    return {
        "description": "8b/10b with its twelve K symbols; the state is the running disparity",
        "d": 0,
        "k": 4,
        "view": "levels",
        "swing": 6,
        "start": "minus",
        "control": {f"K{x}.{y}": 32 * y + x for x, y in _K_WORDS},
        "states": states,
    }


# TMDS. The state is the ones minus the zeros sent since the start or the last control token.
_TOKENS = {"C0": "0010101011", "C1": "1101010100", "C2": "0010101010", "C3": "1101010101"}


def _count_name(count: int) -> str:
    return f"{'plus' if count > 0 else 'minus'}{abs(count)}" if count else "zero"


def _fewer_transitions(byte: int) -> tuple[str, int]:
    """The first stage: a running XOR from the lowest bit if x is 1, else a running XNOR."""
    b = [byte >> place & 1 for place in range(8)]
    x = int(sum(b) < 4 or (sum(b) == 4 and b[0] == 1))
    m = [b[0]]
    for bit in b[1:]:
        m.append(m[-1] ^ bit ^ (1 - x))
    return "".join(map(str, m)), x


def _balanced(m: str, x: int, count: int) -> list[str]:
    """The second stage: invert, and say so in f, if that brings the count towards zero."""
    product = count * _disparity(m)
    f = int(product > 0) if product else 1 - x
    word = f"{_inverted(m) if f else m}{x}{f}"
    return [word, _count_name(count + _disparity(word))]


def code_tmds() -> Document:
    first_stage = {f"{byte:08b}": _fewer_transitions(byte) for byte in range(256)}
    states = {
        _count_name(count): {word: _balanced(m, x, count) for word, (m, x) in first_stage.items()}
        | {f"<{name}>": [token, "zero"] for name, token in _TOKENS.items()}
        for count in range(-8, 9, 2)
    }
    return {
        "description": "TMDS, as in DVI: pixel bytes and four control tokens",
        "d": 0,
        "k": 21,
        "view": "levels",
        "start": "zero",
        "control": {name: value for value, name in enumerate(_TOKENS)},
        "states": states,
    }


def code_gcr_apple62() -> Document:
    """Word n is the n-th byte that begins with 1, has 11 in the rest, and has 00 at most once."""
    disk_bytes = [
        bits
        for bits in (f"{byte:08b}" for byte in range(0x80, 0x100))
        if "11" in bits[1:] and "000" not in bits and bits.count("00") <= 1
    ]
    return {
        "description": "Apple's 6-and-2 group code: six bits to a disk byte",
        "d": 0,
        "k": 2,
        "words": {f"{word:06b}": bits for word, bits in enumerate(disk_bytes)},
    }


PUBLISHED = {"8b10b": code_8b10b, "tmds": code_tmds, "gcr-apple62": code_gcr_apple62}
