"""Hypothesis strategies for data, and for lines that are legal or barely illegal."""

from functools import partial
from random import Random

from hypothesis import assume
from hypothesis import strategies as st

from dkproof.gate.constrained_lines import LineMaker
from dkproof.gate.function_reference import FunctionReference
from dkproof.gate.messages import bit_count
from dkproof.gate.reference import Reference
from dkproof.gate.suites import functions, illegal
from dkproof.gate.suites.symbols import then_symbol
from dkproof.gate.target import MAX_WORD_BITS, Target, levels_of
from dkproof.impl.codes import Code, FunctionCode
from dkproof.impl.codes.subjects import CodeOrConstraint, resolve
from dkproof.runtime.arguments import checked, require_range
from dkproof.runtime.errors import InputError
from dkproof.spec.constraint import Constraint, View

_MOST_PIECES = 24
_UNBOUNDED_RUN = 300


@checked
def messages(code: CodeOrConstraint | None = None, *, word_bits: int = 1) -> st.SearchStrategy[str]:
    """Data in whole words of `word_bits` bits, rich in long runs and repeated patterns.

    Given a code, it also has that code's control symbols between its words.

    >>> from hypothesis import find
    >>> find(messages(word_bits=8), lambda data: "1" in data).count("1")
    1
    >>> find(messages("hdlc-framed"), lambda data: "<" in data)
    '<FLAG>'
    """
    require_range("word_bits", word_bits, 1, MAX_WORD_BITS)
    byte = st.integers(0, 255).map("{:08b}".format)
    repeats = st.integers(1, 8) | st.integers(1, 70)
    patterns = st.sampled_from(["0", "1", "01", "001", "011"])
    piece = st.builds(str.__mul__, patterns, repeats) | byte
    target = Target.of(Constraint(0, None) if code is None else code, word_bits)
    if isinstance(target.reference, FunctionReference):
        rare = functions.rare_messages(target, target.reference, Random(0)).lines
        plain = st.lists(piece, max_size=_MOST_PIECES).map(partial(_joined, target))
        return plain | st.sampled_from(rare) if rare else plain
    if target.reference and target.reference.symbols:
        piece |= st.sampled_from(target.reference.symbols)
    return st.lists(piece, max_size=_MOST_PIECES).map(partial(_joined, target))


def _joined(target: Target, pieces: list[str]) -> str:
    data = ""
    for piece in pieces:
        if isinstance(target.reference, Reference) and piece.startswith("<"):
            data = then_symbol(target, target.reference, data, piece)
        else:
            data += piece
    return data + "0" * (-bit_count(data) % target.word_bits)


@checked
def legal_lines(subject: CodeOrConstraint) -> st.SearchStrategy[str]:
    """Lines that a code produces, or that meet a constraint such as `"2,7"`.

    >>> from hypothesis import find
    >>> find(legal_lines("2,7"), lambda line: line.count("1") == 2)
    '1001'
    """
    found = resolve(subject)
    if isinstance(found, Code):
        return messages(found).map(found.encode)
    if not found.runs_only:
        return messages().map(LineMaker(found).legal)
    return _legal_runs(found).map(lambda runs: _line(found, runs))


@checked
def illegal_lines(subject: CodeOrConstraint) -> st.SearchStrategy[str]:
    """Lines that are barely illegal.

    For a code, such a line is one edit away from one that it produces. For a constraint, it has
    exactly one bad run, of d − 1 or k + 1. With `forbid` or `swing`, only its last bit is wrong.

    >>> from hypothesis import find
    >>> find(illegal_lines("1,inf"), lambda line: True)
    '11'
    """
    found = resolve(subject)
    if isinstance(found, FunctionCode):
        target = Target.of(found)
        if lines := functions.illegal_lines(
            target, FunctionReference(found, found), Random(0)
        ).lines:
            return st.sampled_from(lines)
        raise InputError(f"{found.name} can produce every line that was tried")
    if isinstance(found, Code):
        reference = Reference(found)
        target = Target(found.constraint, reference)
        if not illegal.illegal_lines(target, reference, Random(0)).lines:
            raise InputError(f"{found.name} can produce every line that was tried")
        return _edited(reference)
    if not found.runs_only:
        return st.builds(LineMaker(found).illegal, messages(), st.sampled_from(found.rules))
    if found.d == 0 and found.k is None:
        raise InputError(f"every line meets {found}")
    return _one_bad_run(found)


def _legal_runs(constraint: Constraint) -> st.SearchStrategy[list[int]]:
    d, k = constraint.d, constraint.k or constraint.d + _UNBOUNDED_RUN
    edge = st.integers(0, k)
    inner = st.lists(st.sampled_from([d, k]) | st.integers(d, k), max_size=_MOST_PIECES)
    several = st.builds(lambda first, runs, last: [first, *runs, last], edge, inner, edge)
    return several | edge.map(lambda run: [run])


def _line(constraint: Constraint, runs: list[int]) -> str:
    seen = "1".join("0" * run for run in runs)
    if constraint.view is View.LEVELS:
        return "0" + levels_of(seen)
    return constraint.view.of(seen)


@st.composite
def _one_bad_run(draw: st.DrawFn, constraint: Constraint) -> str:
    d, k = constraint.d, constraint.k
    runs = draw(_legal_runs(constraint).filter(lambda runs: len(runs) > 1))
    bad = draw(st.sampled_from([d - 1] * (d > 0) + ([] if k is None else [k + 1])))
    runs.insert(draw(st.integers(1, len(runs) - 1)), bad)
    return _line(constraint, runs)


@st.composite
def _edited(draw: st.DrawFn, reference: Reference) -> str:
    # Many codes have few illegal neighbours, so the data holds a row that chance would miss.
    rows = reference.transducer.rows[0]
    word = draw(st.sampled_from(sorted(rows))) * draw(st.integers(1, 8))
    if draw(st.integers(0, bool(reference.symbols))):
        line = reference.encode(draw(messages(reference.code)))
    else:
        line = reference.encode(word + draw(messages()))
    start = draw(st.integers(0, len(line)))
    for position in [*range(start, len(line) + 1), *range(start)]:
        edits = illegal.edits(line, position)
        if illegal_edits := [edit for edit in edits if not reference.produces(edit)]:
            return draw(st.sampled_from(illegal_edits))
    assume(False)
    return line
