"""The codes whose emitted Verilog is tested, and code files to emit."""

import json
from functools import cache

from verilog_simulation import port_width

from dkproof import Constraint, InputError, emit_rtl, load_code
from dkproof.impl.construction.rates import Planner, Rate
from dkproof.impl.construction.search import best_encoder, code_document
from dkproof.spec.code_file import CLASSIC_CODES
from dkproof.spec.paper.table_iv import TABLE_IV

LINE_CODES = ["4b5b", "8b10b", "gcr-apple62", "hdlc-framed", "mfm-ibm", "tmds"]
"""Those whose ports have words or control symbols."""
PROMISED = [
    *(f"sliding:{row.d},{row.k},{row.j}" for row in TABLE_IV),
    "interleaved:0,11",
    *(name for name in CLASSIC_CODES if name not in LINE_CODES),
]
OTHER_KINDS = [
    "stuffing:2,7,after",
    "flipping:0,1",
    "stuffing:0,inf",
    "stuffing:2,inf",
    "stuffing:3,inf,after",
    "chain:2,12,after",
    "multi-dt:1,7",
]


def write_code_file(path, document):
    def value(item):
        if isinstance(item, dict):
            return "{" + ", ".join(f"{json.dumps(k)} = {value(v)}" for k, v in item.items()) + "}"
        return json.dumps(item)

    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{key} = {value(item)}\n" for key, item in document.items()))
    return path


def emitted_codes(make_document, rng, folder):
    """Random codes that have a decoder, each with its Verilog in the folder."""
    while True:
        code = load_code(write_code_file(folder / "code.toml", make_document(rng)))
        try:
            emit_rtl(code, folder)
        except InputError as error:
            assert "has no decoder" in str(error)
        else:
            yield code


def mfm_document(first="after0", second="after1"):
    states = {
        first: {"0": ["10", first], "1": ["01", second]},
        second: {"0": ["00", first], "1": ["01", second]},
    }
    return {"d": 1, "k": 3, "start": first, "states": states}


def _machine(rows, finish=None):
    """Each state's codewords and targets, for the data words 0 and 1."""
    states = {s: {str(bit): row.split() for bit, row in enumerate(two)} for s, two in rows.items()}
    document = {"d": 0, "k": "inf", "start": next(iter(rows)), "states": states}
    return document | ({"finish": finish} if finish else {})


def _constructed(d, k, rate):
    planner, rate = Planner(Constraint(d, k)), Rate.parse(rate)
    return code_document(
        planner.constraint, rate, best_encoder(planner, rate, planner.require(rate))
    )


_DOCUMENTS = {
    "accumulator:2,10": lambda: {
        "d": 2,
        "k": 10,
        "accumulator": {
            "rate": "7/13",
            "thresholds": [78, 54, 74, 51, 70, 48, 66, 46, 63, 43, 60, 41, 54],
        },
    },
    "accumulator:0,2": lambda: {
        "d": 0,
        "k": 2,
        "accumulator": {"rate": "6/7", "thresholds": [16, 9, 10, 11, 12, 13, 14]},
    },
    "table:1,7": lambda: _constructed(1, 7, "2/3"),
    "table:0,3": lambda: _constructed(0, 3, "8/9"),
    # The data is in the change of level, so the window reaches back.
    "table:memory": lambda: _machine({"a": ["00 a", "11 b"], "b": ["11 b", "00 a"]}),
    # The data is in the parity of all ones so far, so no window is enough.
    "table:endless": lambda: _machine({"a": ["00 a", "11 b"], "b": ["11 a", "00 b"]}),
}


@cache
def document_named(name):
    return _DOCUMENTS[name]()


def code_named(name, folder):
    """A built-in code, or one of the files above, written into the folder."""
    if name not in _DOCUMENTS:
        return load_code(name)
    return load_code(write_code_file(folder / "code.toml", document_named(name)))


def wide_frames(code, folder, rng):
    """Messages of whole words of the emitted encoder, with the code's rare ones among them."""
    source = (folder / "encoder.v").read_text()
    width, lanes = port_width(source, "in_data"), port_width(source, "in_control")

    def lane(ones):
        if code.control and rng.random() < 0.2:
            return f"<{rng.choice(list(code.control))}>"
        return "".join("01"[rng.random() < ones] for _ in range(width // lanes))

    sizes = [(n, 0.5) for n in range(1, 25)] + [(60, ones) for ones in (0, 0.05, 0.95, 1)]
    frames = ["".join(lane(ones) for _ in range(words * lanes)) for words, ones in sizes]
    rare = getattr(code, "rare_messages", tuple)()
    return frames + [data + data[-1] * (-len(data) % width) for data in rare]
