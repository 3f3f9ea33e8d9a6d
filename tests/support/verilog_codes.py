"""The codes whose emitted Verilog is tested, and code files to emit."""

import json

from dkproof import InputError, emit_rtl, load_code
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
