"""Test vectors as memories for Verilog's `$readmemb`."""

from collections.abc import Mapping
from typing import Any

MARK = "// dkproof vectors"
"""Every file begins so, which tells it from a user's file of the same name."""

_FIELDS = ("valid", "data bits", "channel bits", "fixed bits", "decoded bits")
_FIELD_BITS = 32
_BITS_PER_LINE = 48


def readmemb_files(vectors: Mapping[str, Any]) -> dict[str, str]:
    """The text of each file, by name, for a document of `make_vectors`.

    Each memory of bits holds the cases end to end, one bit a word. `cases.mem` has their lengths.

    >>> from dkproof.gate.vectors import make_vectors
    >>> sorted(readmemb_files(make_vectors("fm")))
    ['cases.mem', 'channel.mem', 'data.mem', 'decoded.mem', 'vectors.vh']
    """
    cases = vectors["cases"]
    # A code file's path may hold anything, and must not end the comment that it stands in.
    title = f"{MARK}, version {vectors['version']}, for {vectors['code']!a}\n"
    layout = f"// Five fields of {_FIELD_BITS} bits, the first at the top: {', '.join(_FIELDS)}.\n"
    files = {"cases.mem": title + layout + "".join(map(_case_word, cases))}
    sizes = {"CASES": len(cases)}
    for name in ("data", "channel", "decoded"):
        files[f"{name}.mem"] = title + "".join(_bit_words(case, name) for case in cases)
        sizes[f"{name.upper()}_BITS"] = sum(len(case.get(name, "")) for case in cases)
    constants = (f"localparam integer VECTOR_{name} = {size};\n" for name, size in sizes.items())
    return files | {"vectors.vh": title + "".join(constants)}


def _case_word(case: Mapping[str, Any]) -> str:
    values = (
        int(case["result"] == "valid"),
        len(case.get("data", "")),
        len(case["channel"]),
        case.get("fixed_bits", 0),
        len(case.get("decoded", "")),
    )
    word = "_".join(f"{value:0{_FIELD_BITS}b}" for value in values)
    return f"{word} // {case['id']} {case['hunts']}\n"


def _bit_words(case: Mapping[str, Any], name: str) -> str:
    bits = case.get(name, "")
    rows = (bits[start : start + _BITS_PER_LINE] for start in range(0, len(bits), _BITS_PER_LINE))
    return "".join(f"{' '.join(row)} // {case['id']}\n" for row in rows)
