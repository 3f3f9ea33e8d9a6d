"""What a program that does not match its code does match: a related code, or another convention."""

from collections.abc import Callable, Iterator
from itertools import product
from random import Random

from dkproof.gate.programs import Program
from dkproof.gate.reference import Reference
from dkproof.gate.suites.cover import rows_by_priority
from dkproof.gate.suites.suite import within
from dkproof.gate.target import Target, levels_of, random_bits
from dkproof.impl.codes import Code, PaperCode, load_code
from dkproof.impl.paper.families import CHAINS, TREE
from dkproof.spec.code_file import CLASSIC_CODES
from dkproof.spec.constraint import View

_BUDGET = 20_000
_MOST_STARTS = 16
_MOST_STATES_NAMED = 5

Change = Callable[[str], str]


def diagnosis(target: Target, reference: Reference, encoder: Program) -> str:
    """A sentence, or nothing if no simple change explains all the answers to a fresh sample."""
    random, slow = Random(0), target.wire.notation == "bytes"
    prefixes = within(_BUDGET / target.cost, rows_by_priority(target, reference, random))
    prefixes = [prefix for prefix in prefixes if "<" not in prefix][: 8 if slow else 64]
    prefixes += [bit * (target.constraint.k or 8) for bit in "01"] + [""] * 16
    sample = [prefix + random_bits(32 + -len(prefix) % 8, random) for prefix in prefixes]
    batch = tuple(filter(target.takes, (target.filled(data, random) for data in sample)))
    answers = encoder.ask(batch)
    if answers.failure or not batch:
        return ""
    pairs = list(zip(batch, answers.lines, strict=True))

    def explains(code: Code, on_data: Change, on_line: Change) -> bool:
        return all(
            on_line(line).startswith(code.encoding().feed(on_data(data))) for data, line in pairs
        )

    if explains(reference.code, str, str):
        return ""
    for code, difference in _relatives(reference.code, pairs):
        if explains(code, str, str):
            return f"The program matches {code.name}{difference}."
    for (of_data, on_data), (of_line, on_line) in product(*_conventions(reference)):
        if explains(reference.code, on_data, on_line):
            changes = " and ".join(filter(None, [of_data, of_line]))
            return f"The program matches {target.name} with {changes}."
    return ""


def wrong_state(reference: Reference, data: str, line: str) -> str:
    """A sentence if the first wrong codeword is the right one of another state, else nothing."""
    transducer, state, sent, before = reference.transducer, 0, 0, ""
    for word, row in transducer.walk(data):
        if not line.startswith(row.output, sent):
            found = line[sent : sent + len(row.output)]
            tables = zip(transducer.names, transducer.all_rows, strict=True)
            others = [name for name, rows in tables if word in rows and rows[word].output == found]
            # One bit, a word cut short, or a fit with many states says little.
            if not 0 < len(others) <= _MOST_STATES_NAMED or len(found) < max(2, len(row.output)):
                return ""
            place = f"After {before}" if before else "At the start"
            return (
                f"{place} the code is in state {transducer.names[state]}, "
                f"and the program codes {word} as in state {' or '.join(others)}."
            )
        state, sent, before = row.target, sent + len(row.output), word
    return ""


def _relatives(code: Code, pairs: list[tuple[str, str]]) -> Iterator[tuple[Code, str]]:
    if isinstance(code, PaperCode):
        yield from _paper_relatives(code, pairs)
    else:
        for state in code.transducer.names[1:_MOST_STARTS]:
            yield code.starting_at(state), ", which begins in another state"
    # `mfm` comes before `mfm-ibm`, which codes data in the same way.
    for name in sorted(CLASSIC_CODES):
        sibling = "-" in name and name.partition("-")[0] == code.name.partition("-")[0]
        yield load_code(name), ", the other vendor's table" if sibling else ""


def _paper_relatives(code: PaperCode, pairs: list[tuple[str, str]]) -> Iterator[tuple[Code, str]]:
    d, k = code.constraint.d, code.constraint.k
    for after in (code.after, not code.after):
        placement = "" if after == code.after else ", with the other placement of the stuffed zeros"
        yield PaperCode(code.family, code.constraint, code.j, after), placement
        if k is None:
            continue
        # The word of k − d zeros gives the index away.
        runs = {line.find("1") for data, line in pairs if data.startswith("0" * (k - d))}
        for j in {k - d * after - run for run in runs} & set(range(k - d + 1)):
            yield PaperCode("sliding", code.constraint, j, after), f", another index{placement}"
        for family in (*CHAINS, TREE):
            yield PaperCode(family, code.constraint, 0, after), f", another tree{placement}"


def _conventions(reference: Reference) -> list[list[tuple[str, Change]]]:
    """Changes to the data, and changes that undo a convention on the line."""
    sent = {len(row.output) for rows in reference.transducer.rows for row in rows.values()}
    on_data: list[tuple[str, Change]] = [("", str), ("inverted data bits", View.ONES.of)]
    on_data += _reorderings("data", reference.word_lengths)
    on_line: list[tuple[str, Change]] = [("", str), ("inverted channel bits", View.ONES.of)]
    on_line += _reorderings("channel", sent)
    on_line += [
        ("its line one cell late", lambda line: line[1:]),
        ("its line one cell early", lambda line: "0" + line),
        ("its line one cell early", lambda line: "1" + line),
        ("NRZI levels in place of transitions", lambda line: View.LEVELS.of("0" + line)),
        ("NRZI levels in place of transitions", lambda line: View.LEVELS.of("1" + line)),
        ("transitions in place of levels", levels_of),
    ]
    return [on_data, on_line]


def _reorderings(side: str, word_lengths: set[int]) -> list[tuple[str, Change]]:
    def reverser(size: int) -> Change:
        return lambda bits: "".join(bits[at : at + size][::-1] for at in range(0, len(bits), size))

    sizes = {8, 16, 32} | (word_lengths - {0, 1} if len(word_lengths) == 1 else set())
    changes = [
        (f"the other bit order in each {size} {side} bits", reverser(size))
        for size in sorted(sizes)
    ]
    return [*changes, (f"the other bit order over all the {side} bits", lambda bits: bits[::-1])]
