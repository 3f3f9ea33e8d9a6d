"""What a program is held to, and which messages it can take."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from heapq import merge
from itertools import accumulate
from math import lcm
from operator import xor
from random import Random

from dkproof.gate.function_reference import AnyReference, FunctionReference
from dkproof.gate.messages import bit_count, items
from dkproof.gate.reference import Reference
from dkproof.gate.wires import Wire
from dkproof.impl.codes import Code, FunctionCode
from dkproof.impl.codes.subjects import CodeOrConstraint, resolve
from dkproof.runtime.arguments import require_range
from dkproof.runtime.errors import InputError
from dkproof.spec.constraint import Constraint, View
from dkproof.spec.marks import Mark
from dkproof.spec.rules import Rule, Violation

MAX_WORD_BITS = 64
MAX_MESSAGE_BITS = 2**24
MAX_SHORTEST_BITS = 2**12


def chosen_symbols(code: Code, symbols: Collection[str] | str | None) -> Code:
    """The code with only these symbols. A text lists them apart by commas, or says `none`."""
    if isinstance(symbols, str):
        none = symbols.strip().lower() == "none" and symbols.strip() not in code.control
        symbols = [] if none else symbols.replace(",", " ").split()
    return code if symbols is None else code.with_symbols(symbols)


@dataclass(frozen=True)
class Target:
    constraint: Constraint
    reference: AnyReference | None
    word_bits: int = 1
    longest: int | None = None
    """The length of the longest message, where the user has chosen it."""
    wire: Wire = field(default_factory=Wire)
    shortest: int = 0
    """The length of the shortest message, for a program that refuses short frames."""

    @classmethod
    def of(
        cls,
        subject: CodeOrConstraint,
        word_bits: int = 1,
        longest: int | None = None,
        *,
        wire: str = "bits",
        bit_order: str | None = None,
        symbols: Collection[str] | str | None = None,
        shortest: int = 0,
    ) -> "Target":
        require_range("--word-bits", word_bits, 1, MAX_WORD_BITS)
        found = resolve(subject)
        chosen = Wire.parse(wire, bit_order, found.base.name if isinstance(found, Code) else "")
        if chosen.packed:
            word_bits = 8 if word_bits == 1 else word_bits
            if word_bits % 8:
                raise InputError(f"--wire {chosen.notation} needs --word-bits in whole bytes")
        if isinstance(found, FunctionCode):
            word_bits = lcm(word_bits, found.word_bits)
        elif shortest:
            raise InputError("--shortest is for a code with a frame")
        require_range("--longest", longest, word_bits, MAX_MESSAGE_BITS)
        require_range(
            "--shortest", shortest, 0, min(MAX_SHORTEST_BITS, longest or MAX_MESSAGE_BITS)
        )
        if isinstance(found, Constraint):
            if symbols:
                raise InputError("--symbols needs a code, and not only D,K")
            return cls(found, None, word_bits, longest, chosen)
        code = chosen_symbols(found, () if symbols is None and chosen.packed else symbols)
        if code.control and chosen.notation == "bytes":
            raise InputError("raw bytes cannot carry a control symbol; use --wire hex or bits")
        if isinstance(code, FunctionCode) and isinstance(found, FunctionCode):
            reference, shortest = FunctionReference(code, found), shortest + -shortest % word_bits
            return cls(found.constraint, reference, word_bits, longest, chosen, shortest)
        return cls(found.constraint, Reference(code, found), word_bits, longest, chosen)

    def demanding(
        self, view: View | str | None, forbid: Sequence[str], swing: int | None
    ) -> "Target":
        """With further rules for the line. A code's own stay."""
        own = self.constraint
        if view is not None and self.reference:
            raise InputError(f"--view goes with D,K; {self.name} has its own view")
        patterns = (*own.forbid, *([forbid] if isinstance(forbid, str) else forbid))
        band = min((width for width in (own.swing, swing) if width is not None), default=None)
        seen = own.view if view is None else view
        return replace(self, constraint=Constraint.parse(own.d, own.k, seen, patterns, band))

    @property
    def name(self) -> str:
        return self.reference.whole_code.name if self.reference else str(self.constraint)

    @property
    def cost(self) -> int:
        """About how many bits cross the pipes for each data bit. Budgets are in such bits."""
        return 1 + (self.reference.expansion if self.reference else self.constraint.d + 2)

    @property
    def block_bits(self) -> int:
        """Data of this length ends a word of the program, and one of a block code too."""
        lengths = self.reference.word_lengths if self.reference else ()
        return lcm(self.word_bits, *lengths) if len(lengths) == 1 else self.word_bits

    def rules(self, claim: str | None = None) -> list[Rule]:
        of_code = self.reference.code.rules if isinstance(self.reference, Reference) else ()
        rules = (*self.constraint.rules, *(rule for rule in of_code if isinstance(rule, Mark)))
        return [rule for rule in rules if claim in (None, rule.claim)]

    def violations(self, line: str, data: str | None, rules: list[Rule]) -> Iterator[Violation]:
        """Where a line breaks the rules. If its data is None, any symbol's bits are the symbol."""
        if not self.reference or not self.reference.code.marks:
            found = [rule.violations(line) for rule in rules]
        else:
            code, spans = self.reference.whole_code, self.reference.symbol_spans(line, data)
            found = [
                rule.violations(line, [span for name, span in spans if name in code.exempt(rule)])
                for rule in rules
            ]
        return merge(*found, key=lambda violation: violation.span[1])

    def violation(self, line: str) -> Violation | None:
        return next(self.violations(line, None, self.rules()), None)

    def takes(self, data: str) -> bool:
        return self.longest is None or bit_count(data) <= self.longest

    def well_formed(self, data: str) -> bool:
        """Whether every symbol is known, and stands between words of the code and the program."""
        if isinstance(self.reference, FunctionReference):
            size = bit_count(data)
            fits = size >= self.shortest and ("<" in data or size % self.word_bits == 0)
            return fits and self.reference.code.takes(data)
        if "<" not in data or not self.reference:
            return "<" not in data
        state = count = 0
        for item in items(data):
            row = self.reference.steps[state].get(item)
            if row is None or (len(item) > 1 and count % self.word_bits):
                return False
            state, count = row.target, count + (len(item) == 1)
        return True

    def whole(self, length: int) -> int:
        """The length, rounded up to whole words."""
        return length + -length % self.word_bits

    def lengthened(self, data: str) -> str:
        """The data, after enough zeros to make `shortest` bits."""
        return "0" * self.whole(max(0, self.shortest - bit_count(data))) + data

    def filled(self, data: str, random: Random) -> str:
        return data + random_bits(-bit_count(data) % self.word_bits, random)


def random_bits(count: int, random: Random) -> str:
    return f"{random.getrandbits(count):0{count}b}" if count else ""


def levels_of(transitions: str) -> str:
    """The level after each cell of an NRZI line that begins at 0."""
    return "".join(map(str, accumulate(map(int, transitions), xor)))
