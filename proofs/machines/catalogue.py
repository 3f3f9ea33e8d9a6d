"""The main job's claims about whole lists of codes, each code proved by itself."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import product

from dkproof.impl.codes import Code, PaperCode, load_code
from dkproof.impl.paper.families import CHAINS, ONE_DT
from dkproof.proofs.machines.balance import prove_balance
from dkproof.proofs.machines.decodable import prove_decodable
from dkproof.proofs.machines.faults import answer, lost_data, refuted
from dkproof.proofs.machines.marks import prove_marks
from dkproof.proofs.machines.paper_tables import paper_table
from dkproof.proofs.machines.printed import decoder_departure as decoder_departure
from dkproof.proofs.machines.printed import encoder_departure as encoder_departure
from dkproof.proofs.machines.runs import prove_runs
from dkproof.proofs.tasks import PROVED, Finding, Task
from dkproof.spec.claims import Verdict
from dkproof.spec.code_file import CLASSIC_CODES
from dkproof.spec.constraint import Constraint
from dkproof.spec.paper.tables import TABLE_V, TABLE_VI
from dkproof.spec.transducer import Row

Check = Callable[[Code], Finding | None]

_CHUNKED_BITS = 6
_CLASSIC_CHECKS = (prove_runs, prove_balance, prove_marks, prove_decodable, lost_data)


def _for_each(names: list[str], *checks: Check, verdict: Verdict = Verdict.PROVED) -> Finding:
    for name in names:
        code = load_code(name)
        for check in checks:
            if (finding := check(code)) and not finding.holds:
                return Finding(finding.verdict, f"{name}: {finding.note}", finding.counterexample)
    return Finding(verdict, details={"codes": len(names)})


def _printed_tables() -> Finding:
    for d, words in [(0, TABLE_VI), *((d, TABLE_V) for d in range(9))]:
        code = PaperCode("interleaved", Constraint(d, d + len(words) - 1))
        for r, word in enumerate(words):
            if (line := code.encode(word)) != (expected := "0" * (d + r) + "1"):
                return refuted(code, "the table has another phrase", word, line, expected=expected)
    return PROVED


def _chunking_fault(code: Code) -> Finding | None:
    """The public streams, cut at every place and used again, against the bare step functions."""
    assert isinstance(code, PaperCode)
    encoding, decoding, table = code.encoding(), code.decoding(), paper_table(code)
    for length in range(_CHUNKED_BITS + 1):
        for number, bits in enumerate(product("01", repeat=length)):
            data, cut = "".join(bits), number % (length + 1)
            line = encoding.feed(data[:cut]) + encoding.feed(data[cut:]) + encoding.finish()
            if line != (expected := _look_up(table.rows[0], data + table.padding(data))):
                return refuted(code, "the stream's line is wrong", data, line, expected=expected)
            expected = data + table.padding(data)
            decoded = answer(code.decoder, line)
            if decoded == expected:
                decoded = decoding.feed(line[:cut]) + decoding.feed(line[cut:]) + decoding.finish()
            if decoded != expected:
                note = "the stream's data is wrong"
                return refuted(code, note, line, decoded, expected=expected, decoding=True)
    return None


def _look_up(rows: Mapping[str, Row], data: str) -> str:
    line, word = "", ""
    for bit in data:
        word += bit
        if word in rows:
            line, word = line + rows[word].output, ""
    return line


def _small_names() -> Iterator[str]:
    for d, n, after in product((0, 2), (1, 2, 5), ("", ",after")):
        yield from (f"{family}:{d},{d + n}{after}" for family in ("stuffing", "flipping", *CHAINS))
        yield from (f"sliding:{d},{d + n},{j}{after}" for j in range(n + 1))
    yield from (f"{family}:{d},inf{a}" for family in ONE_DT for d in (0, 2) for a in ("", ",after"))


def catalogue_tasks(wide: bool) -> list[Task]:
    sizes, offsets = (range(2, 129), (0, 1, 2, 5)) if wide else (range(2, 33), (0, 2))
    scope = (
        f"k−d+1 = 2…{sizes[-1]}, d ∈ {{{', '.join(map(str, offsets))}}}, "
        "both placements, all lengths"
    )
    tasks = []
    for family in CHAINS:
        # For d = 0 the two placements are one code.
        forms = [(d, after) for d in offsets for after in ("", ",after") if d or not after]
        names = [f"{family}:{d},{d + size - 1}{after}" for size in sizes for d, after in forms]
        claims: list[tuple[str, str, str, tuple[Check, ...]]] = [
            ("runs", "never sends a run outside [d,k]", "z3", (prove_runs,)),
            ("decodable", "is inverted by its decoder", "z3", (prove_decodable,)),
            (
                "table",
                "equals its table, and its decoder rejects every other line",
                "search",
                (encoder_departure, decoder_departure),
            ),
        ]
        tasks += [
            Task(
                f"{family}.{name}",
                f"The {family} encoder {statement}.",
                scope,
                method,
                partial(_for_each, names, *checks),
                section="Codes with several DTs",
            )
            for name, statement, method, checks in claims
        ]
    return [
        *tasks,
        Task(
            "interleaved.printed",
            "The interleaved encoder gives every printed row.",
            "(d,d+7) for d = 0…8, and (0,11)",
            "search",
            _printed_tables,
            "Tables V and VI",
            "Codes with several DTs",
        ),
        Task(
            "classic",
            "Each classic code keeps its constraint and marks, and its decoder inverts it.",
            f"the {len(CLASSIC_CODES)} classic codes with all their symbols, all lengths",
            "z3",
            partial(_for_each, list(CLASSIC_CODES), *_CLASSIC_CHECKS),
            section="Classic codes and streams",
        ),
        Task(
            "streams",
            "Codes loaded by name and fed in chunks give the tables' lines, and the data back.",
            f"every family, d ∈ {{0, 2}}, k−d ∈ {{1, 2, 5, ∞}}, up to {_CHUNKED_BITS} bits",
            "search",
            partial(_for_each, list(_small_names()), _chunking_fault, verdict=Verdict.CHECKED),
            section="Classic codes and streams",
        ),
    ]
