"""Messages to send, the words that carry them, and what a code makes of them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from pathlib import Path
from random import Random

import numpy as np

from dkproof.impl.codes import Code, load_code
from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.trace import Bits, order_of
from dkproof.spec.code_file import CLASSIC_CODES
from dkproof.spec.transducer import Row

LANES = 24
UNIFORM = range(1, 10)
"""The messages that are uniform. The others have long runs, which stuffing needs."""

_BITS, _FEWEST_WORDS = 480, 96

_built_in = cache(load_code)


@cache
def _from_file(path: Path, changed: int) -> Code:
    return load_code(path)


def code_named(name: str) -> Code:
    is_file = name.lower().endswith(".toml") and Path(name).is_file()
    return (
        _from_file(Path(name).resolve(), Path(name).stat().st_mtime_ns)
        if is_file
        else _built_in(name)
    )


@dataclass(frozen=True)
class Coder:
    """A code from one of its states. A text is bits, with control symbols as `<NAME>`."""

    code: Code
    start: int = 0

    @staticmethod
    def of(reading: Reading) -> "Coder":
        code, start = code_named(reading["code"]), reading["start"]
        return Coder(code, code.state_number(start) if start and start.lower() != "any" else 0)

    def rows(self, text: str) -> Iterator[tuple[str, Row]]:
        """Each whole word or symbol, with its row."""
        rows, state, at = self.code.transducer.all_rows, self.start, 0
        while True:
            for length in _word_lengths(self.code):
                if row := rows[state].get(text[at : at + length]):
                    yield text[at : at + length], row
                    state, at = row.target, at + length
                    break
            else:
                return

    def encode(self, text: str) -> str:
        return _encoded(self, text)

    def after(self, text: str) -> "Coder":
        return Coder(self.code, [self.start, *(row.target for _, row in self.rows(text))][-1])

    def rest(self, sent: str, items: Sequence[str], fill: Sequence[str] = ()) -> str | None:
        """What follows the items of a frame on this line. It is "" too if the line ends sooner."""
        rows, state, at = self.code.transducer.all_rows, self.start, 0

        def passes(word: str) -> bool:
            nonlocal state, at
            row = rows[state][word]
            if found := row.output.startswith(sent[at : at + len(row.output)]):
                state, at = row.target, at + len(row.output)
            return found

        for item in items:
            text = item.rstrip("+*")
            for word, _ in Coder(self.code, state).rows(text * (item[-1] != "*")):
                while at < len(sent) and any(map(passes, fill)):
                    pass
                if not passes(word):
                    return None
            while text != item and text in rows[state] and at < len(sent) and passes(text):
                pass
        return sent[at:]

    def parsed(self, line: str) -> list[str] | None:
        """Items that give just this line: strings of bits, and symbols."""
        rows, pending = self.code.transducer.all_rows, [(0, self.start)]
        reached: dict[tuple[int, int], list[str]] = {pending[0]: []}
        while pending:
            at, state = place = pending.pop()
            if at == len(line):
                runs = groupby(reached[place], key=lambda word: word[0] == "<")
                return [
                    item for symbol, run in runs for item in (run if symbol else ["".join(run)])
                ]
            for word, row in rows[state].items():
                following = at + len(row.output), row.target
                if line.startswith(row.output, at) and following not in reached:
                    reached[following] = [*reached[place], word]
                    pending.append(following)
        return None


@cache
def _encoded(coder: Coder, text: str) -> str:
    return "".join([row.output for _, row in coder.rows(text)])


@cache
def _word_lengths(code: Code) -> list[int]:
    return sorted({len(word) for rows in code.transducer.all_rows for word in rows})


@cache
def has_fixed_rate(code: Code) -> bool:
    rows = (item for words in code.transducer.rows for item in words.items())
    return code.name == "rll17" or len({len(row.output) / len(word) for word, row in rows}) == 1


@cache
def classic_codes() -> dict[str, str]:
    """Each built-in table with data rows of its own, and the one that adds symbols to them."""
    alike: dict[str, list[Code]] = {}
    for code in map(code_named, CLASSIC_CODES):
        alike.setdefault(Coder(code).encode(messages(1)[0]), []).append(code)
    ranked = (sorted(codes, key=lambda code: len(code.control)) for codes in alike.values())
    return {codes[0].name: codes[-1].name for codes in ranked}


def with_symbols(reading: Reading) -> Reading:
    return reading.but({"code": classic_codes().get(reading["code"], reading["code"])})


def frame_of(reading: Reading) -> tuple[list[str], list[str]]:
    """The items before DATA and after it."""
    header, _, trailer = re.split("(?i)(DATA)", reading["frame"] + " DATA", maxsplit=1)
    return header.split(), trailer.split()[:-1]


def shortest(items: Sequence[str]) -> str:
    return "".join(item.rstrip("+") for item in items if item[-1] not in "*?")


@cache
def messages(width: int) -> list[str]:
    """The first mixes all kinds of data, so that it alone tells most codes apart."""
    random, length = Random(0), width * max(_FEWEST_WORDS, -(-_BITS // width))

    def biased(ones: float, bits: int = length) -> str:
        return "".join("01"[random.random() < ones] for _ in range(bits))

    def runs(longest: int, between: int = 0) -> str:
        text = ""
        while len(text) < length:
            text += "".join(biased(0.5, between) + bit * random.randint(1, longest) for bit in "10")
        return text[:length]

    lanes = [(biased(0.5, 24) + runs(10, 14))[:length], *(biased(0.5) for _ in UNIFORM)]
    lanes += [biased(ones) for ones in (0.1, 0.2, 0.8, 0.8, 0.9, 0.9)]
    lanes += [(bit * 7 + runs(9))[:length] for bit in "01"]
    return lanes + [runs(6 + lane % 9) for lane in range(LANES - len(lanes))]


def as_bits(text: str) -> Bits:
    return np.frombuffer(text.encode(), np.uint8) & np.uint8(1)


def words_of(reading: Reading, text: str, ends: bool = False) -> Bits:
    """As a `Job` holds them. A control symbol takes one word, and is in all its lanes."""
    width, lanes = reading.width, reading["in.lanes"]
    columns, parts = width - np.array(order_of(reading, "in", width, lanes)), []
    flags = max(lanes, width // 4)
    for index, piece in enumerate(re.split("[<>]", text)):
        part = np.zeros((1 if index % 2 else len(piece) // width, 1 + width + flags), np.uint8)
        if index % 2:
            value = format(code_named(reading["code"]).control[piece], f"0{width // lanes}b")
            part[0, 1:] = as_bits(value * lanes + "1" * flags)
        else:
            part[:, columns] = as_bits(piece[: len(part) * width]).reshape(-1, width)
        parts.append(part)
    words = np.concatenate(parts)
    words[-1, 0] = ends
    return words


def input_for(reading: Reading, data: str) -> Bits:
    if reading.decoding:
        data = Coder.of(reading).encode(shortest(frame_of(reading)[0]) + data)
    return words_of(reading, data)


def stacked(lanes: Sequence[Bits]) -> Bits:
    """Shorter lanes go round until they are as long as the longest."""
    longest = np.arange(max(map(len, lanes)))
    return np.stack([words[longest % len(words)] for words in lanes])


def traffic(reading: Reading, chosen: Sequence[int] = range(LANES)) -> Bits:
    """A lane for each of these messages."""
    return stacked([input_for(reading, messages(reading.width)[index]) for index in chosen])


def expected(reading: Reading, data: str) -> str:
    if reading.decoding:
        return data
    return Coder.of(reading).encode(shortest(frame_of(reading)[0]) + data)


def fill_of(reading: Reading) -> list[str]:
    """The single symbols that may fill a gap."""
    fill, control = reading["fill"] or (), code_named(reading["code"]).control
    return [f"<{name}>" for name in control if name.lower() in map(str.lower, fill)]
