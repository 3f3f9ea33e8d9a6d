"""A code with all its forms."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from heapq import merge
from typing import Any

from dkproof.impl.automata.channel_graph import channel_graph
from dkproof.impl.automata.pair_graph import PairGraph
from dkproof.impl.automata.stream import Stepper, Stream, run
from dkproof.runtime.arguments import checked
from dkproof.runtime.errors import InputError, quoted, suggestion
from dkproof.spec.constraint import Constraint, View
from dkproof.spec.marks import Mark
from dkproof.spec.rules import Rule, Span, Violation
from dkproof.spec.symbols import symbol_named
from dkproof.spec.transducer import Transducer


class Code(ABC):
    """A constrained encoder and its decoder. Bits are strings of 0 and 1.

    >>> from dkproof import load_code
    >>> code = load_code("sliding:1,3,2")
    >>> code.encode("00101")
    '010010001'
    >>> code.decode("010010001")
    '00101'

    Data may have control symbols between its words, if the code has any.

    >>> load_code("hdlc-framed").encode("<FLAG>11111")
    '01111110111110'
    """

    constraint: Constraint
    description = ""

    @property
    @abstractmethod
    def name(self) -> str:
        """The name that `load_code` takes, with nothing left to a default."""

    @property
    @abstractmethod
    def encoder(self) -> Stepper: ...

    @property
    @abstractmethod
    def decoder(self) -> Stepper: ...

    @property
    @abstractmethod
    def transducer(self) -> Transducer: ...

    @property
    def base(self) -> "Code":
        """The code inside a link. Any other code is its own."""
        return self

    @property
    def link_keys(self) -> Mapping[str, Any]:
        """A link's `frame`, `fields` and `scrambler`, as its file has them."""
        return {}

    @property
    def control(self) -> Mapping[str, int]:
        """Each control symbol, with the value that a design's data port holds for it."""
        return {}

    @property
    def marks(self) -> Mapping[str, tuple[str, ...]]:
        """Each pattern of the line that only some control symbols may hold, with those symbols."""
        return {}

    @property
    def rules(self) -> tuple[Rule, ...]:
        """The monitors of the constraint, and one for each mark."""
        marks = (Mark(View.ZEROS, pattern, holders) for pattern, holders in self.marks.items())
        return (*self.constraint.rules, *marks)

    def exempt(self, rule: Rule) -> frozenset[str]:
        """The symbols whose bits are `exempt` for this rule."""
        if isinstance(rule, Mark):
            return frozenset(rule.holders)
        return frozenset(name for holders in self.marks.values() for name in holders)

    @checked
    def with_symbols(self, names: Iterable[str]) -> "Code":
        """The same code with only these control symbols."""
        for name in names:
            symbol_named(name, self.control, "symbols")
        return self

    @checked
    def starting_at(self, state: str) -> "Code":
        """The same code from another of `transducer.names`."""
        if self.state_number(state) != 0:
            raise InputError(f"{self.name} can start only in its first state")
        return self

    def state_number(self, name: str) -> int:
        names = self.transducer.names
        alike = [known for known in names if known.lower() == name.strip().lower()]
        if name not in names and len(alike) != 1:
            hint = suggestion(name, names) or f"; its states are {', '.join(names[:12])}"
            raise InputError(f"{self.name} reaches no state {quoted(name)}{hint}")
        return names.index(name if name in names else alike[0])

    def symbol_spans(self, data: str) -> list[tuple[str, Span]]:
        """Each control symbol of the data, and its slice of the line."""
        spans, sent = [], 0
        for word, row in self.transducer.walk(data) if "<" in data else ():
            if word.startswith("<"):
                spans.append((word[1:-1], (sent, sent + len(row.output))))
            sent += len(row.output)
        return spans

    def violations(
        self, data: str, line: str | None = None, claim: str | None = None
    ) -> Iterator[Violation]:
        """Where the data's line, or another sent in its place, breaks `rules`, in order."""
        rules = [rule for rule in self.rules if claim in (None, rule.claim)]
        return self.violations_of(rules, data, self.encode(data) if line is None else line)

    def violations_of(self, rules: Iterable[Rule], data: str, line: str) -> Iterator[Violation]:
        spans = self.symbol_spans(data)
        found = []
        for rule in rules:
            exempt = self.exempt(rule)
            found.append(rule.violations(line, [span for name, span in spans if name in exempt]))
        return merge(*found, key=lambda violation: violation.span[1])

    @cached_property
    def pair_graph(self) -> PairGraph:
        return PairGraph(channel_graph(self.transducer))

    @property
    def rivals(self) -> PairGraph:
        """`pair_graph`, under the name that released programs use."""
        return self.pair_graph

    @checked
    def encode(self, data: str) -> str:
        """The channel bits of one message. An unfinished last word is padded."""
        return run(self.encoder, data)

    @checked
    def decode(self, line: str) -> str:
        """The data and its padding. Raises `Rejected` if the encoder cannot produce the line."""
        return run(self.decoder, line)

    def encoding(self) -> Stream:
        """Encode a message in chunks."""
        return Stream(self.encoder)

    def decoding(self) -> Stream:
        """Decode a line in chunks."""
        return Stream(self.decoder)
