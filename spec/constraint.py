"""A constraint on a string of channel bits: run lengths, forbidden patterns and balance."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from heapq import merge
from typing import Any

from dkproof.runtime.arguments import checked
from dkproof.runtime.errors import InputError, quoted
from dkproof.spec.automaton import Product, runs_for_ever
from dkproof.spec.rules import BadRun as BadRun
from dkproof.spec.rules import Forbidden, Rule, RunLengths, Span, Swing, Violation
from dkproof.spec.view import View as View

LIMIT = 2048
"""The largest d, finite k, swing or sliding index."""
MAX_PATTERNS = 256
MAX_PATTERN_BITS = 256

CONSTRAINT_KEYS = ("d", "k", "view", "forbid", "swing")


@dataclass(frozen=True, repr=False)
class Constraint:
    """No run of zeros is longer than k, and every run between two ones is at least d long.

    k is None for ∞. No pattern of `forbid` occurs in the view, and the running sum of the
    waveform stays in a band as wide as `swing`. The monitors in `rules` define all this.

    >>> Constraint(1, 3).allows("1000100"), Constraint(1, 3).allows("0110")
    (True, False)
    >>> Constraint(0, None, forbid=("111",)).violation("0101110").text
    'the forbidden pattern 111 occurs at channel bit 3'
    """

    d: int
    k: int | None
    view: View = View.ZEROS
    forbid: tuple[str, ...] = ()
    swing: int | None = None

    def __post_init__(self) -> None:
        _check_count("d", self.d)
        if self.k is not None:
            _check_count("k", self.k)
            if self.k <= self.d:
                raise InputError(f"k must be greater than d, but d is {self.d} and k is {self.k}")
        if self.swing is not None:
            _check_count("swing", self.swing)
        object.__setattr__(self, "view", View.parse(self.view))
        object.__setattr__(self, "forbid", _patterns(self.forbid))
        if not self.runs_only and not runs_for_ever(self.automaton):
            raise InputError(f"the constraint {self} allows no line that goes on for ever")

    @classmethod
    def parse(
        cls,
        d: object,
        k: object,
        view: object = View.ZEROS,
        forbid: object = (),
        swing: object = None,
    ) -> "Constraint":
        """Read parameters as a user types them: k may be `inf`."""
        unbounded = k is None or str(k).strip().lower() in ("inf", "infinity", "∞")
        return cls(
            parse_count("d", d),
            None if unbounded else parse_count("k", k),
            View.parse(view),
            _patterns(forbid),
            None if swing is None else parse_count("swing", swing),
        )

    @classmethod
    def from_table(cls, table: Mapping[str, Any], base: "Constraint | None" = None) -> "Constraint":
        """Read `CONSTRAINT_KEYS` from a TOML table. `base` supplies those that are absent.

        >>> print(Constraint.from_table({"swing": 6, "view": "levels"}))
        (0,inf) on levels, swing 6
        """
        given = {key: table[key] for key in CONSTRAINT_KEYS if key in table}
        if base is not None:
            return cls.parse(**{key: getattr(base, key) for key in CONSTRAINT_KEYS} | given)
        if not given.get("forbid") and "swing" not in given:
            for key in ("d", "k"):
                if key not in given:
                    raise InputError(f"the key {key} is missing")
        return cls.parse(**{"d": 0, "k": None} | given)

    def to_table(self) -> dict[str, Any]:
        """The keys for TOML or JSON. `forbid` and `swing` are there only if they are set."""
        table: dict[str, Any] = {"d": self.d, "k": self.written_k, "view": self.view.value}
        if self.forbid:
            table["forbid"] = list(self.forbid)
        if self.swing is not None:
            table["swing"] = self.swing
        return table

    @cached_property
    def run_lengths(self) -> RunLengths:
        return RunLengths(self.view, self.d, self.k)

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """A line is legal when every one of these monitors accepts it."""
        patterns = (Forbidden(self.view, pattern) for pattern in self.forbid)
        balance = () if self.swing is None else (Swing(self.view, self.swing),)
        return (self.run_lengths, *patterns, *balance)

    @cached_property
    def automaton(self) -> Product:
        """All the rules as one monitor."""
        return Product(self.rules)

    def rules_of(self, claim: str) -> tuple[Rule, ...]:
        return tuple(rule for rule in self.rules if rule.claim == claim)

    @property
    def runs_only(self) -> bool:
        """Whether d and k say it all."""
        return not self.forbid and self.swing is None

    @property
    def written_k(self) -> int | str:
        """k as names and JSON give it, with `inf` for ∞."""
        return "inf" if self.k is None else self.k

    @property
    def parameters(self) -> str:
        """`D,K`, as in a code's name."""
        return f"{self.d},{self.written_k}"

    def __str__(self) -> str:
        parts = [f"({self.parameters})" + ("" if self.view is View.ZEROS else f" on {self.view}")]
        if self.forbid:
            parts.append(f"no {' or '.join(self.forbid)}")
        if self.swing is not None:
            parts.append(f"swing {self.swing}")
        return ", ".join(parts)

    def __repr__(self) -> str:
        more = "" if self.runs_only else f", forbid={self.forbid!r}, swing={self.swing!r}"
        return f"Constraint(d={self.d!r}, k={self.k!r}, view={self.view!r}{more})"

    @checked
    def violations(
        self, line: str, claim: str | None = None, exempt: Sequence[Span] = ()
    ) -> Iterator[Violation]:
        """Where the line breaks a rule, or a rule of one claim, in the order that they come out.

        A run that lies wholly inside one of the slices `exempt`, which are in order, is not judged.
        """
        require_bits(line)
        rules = self.rules if claim is None else self.rules_of(claim)
        found = (rule.violations(line, exempt) for rule in rules)
        return merge(*found, key=lambda violation: violation.span[1])

    def violation(
        self, line: str, claim: str | None = None, exempt: Sequence[Span] = ()
    ) -> Violation | None:
        """The first of `violations`."""
        return next(self.violations(line, claim, exempt), None)

    @checked
    def allows(self, line: str) -> bool:
        return self.violation(line) is None

    @checked
    def bad_runs(self, line: str) -> Iterator[BadRun]:
        """The runs that break d or k. `violations` has the other rules too."""
        return self.run_lengths.bad_runs(require_bits(line))

    @checked
    def breach(self, length: int) -> str:
        return self.run_lengths.breach(length)

    def describe(self, run: BadRun) -> str:
        return self.run_lengths.describe(run).text

    def span(self, run: BadRun) -> Span:
        return self.run_lengths.describe(run).span


def _patterns(value: object) -> tuple[str, ...]:
    if isinstance(value, str):
        value = [value]
    if not isinstance(value, Iterable) or isinstance(value, Mapping):
        raise InputError(f'forbid must be a list of patterns, as in ["111"], not {quoted(value)}')
    patterns = tuple(dict.fromkeys(parse_pattern(item, "forbid", dots=True) for item in value))
    if len(patterns) > MAX_PATTERNS:
        raise InputError(f"forbid is past the limit of {MAX_PATTERNS} patterns")
    return patterns


def parse_pattern(value: object, where: str, dots: bool = False) -> str:
    """A pattern of bits, from `forbid` or `[marks]`. With `dots`, it may have `.` for any bit."""
    what = f"the pattern {quoted(value)} of {where}"
    if not isinstance(value, str):
        raise InputError(f'{what} must be bits in quotes, as in "111"')
    pattern = value.strip()
    if not dots:
        require_bits(pattern, what)
    elif stray := re.search("[^01.]", pattern):
        raise InputError(
            f"{what} has {stray[0]!r} at column {stray.start() + 1}; "
            "only 0 and 1 are allowed, and . for either"
        )
    if not 0 < len(pattern) <= MAX_PATTERN_BITS:
        raise InputError(f"{what} must have 1 to {MAX_PATTERN_BITS} bits")
    return pattern


def parse_count(name: str, value: object) -> int:
    """A whole number from 0 to LIMIT, from text or an integer."""
    if not isinstance(value, int) and re.fullmatch(r"[+-]?[0-9]+", text := str(value).strip()):
        # Python refuses to convert very long numerals, and they are past the limit anyway.
        value = int(text) if len(text) < 100 else LIMIT + 1
    return _check_count(name, value)


def _check_count(name: str, value: object) -> int:
    if not isinstance(value, int) or isinstance(value, bool):
        raise InputError(f"{name} must be a whole number, not {quoted(value)}")
    if value < 0:
        raise InputError(f"{name} must not be negative")
    if value > LIMIT:
        raise InputError(f"{name} is past the limit of {LIMIT}")
    return value


def require_bits(text: str, what: str = "the line") -> str:
    """Return text if it holds only 0 and 1."""
    if stray := re.search("[^01]", text):
        raise InputError(
            f"{what} has {stray.group()!r} at column {stray.start() + 1}; only 0 and 1 are allowed"
        )
    return text
