"""Test vectors as memories for Verilog's `$readmemb`."""

from collections.abc import Mapping, Sequence
from typing import Any

from dkproof.gate.messages import SYMBOL, items

MARK = "// dkproof vectors"
"""Every file begins so, which tells it from a user's file of the same name."""

_FIELDS = ("valid", "data bits", "channel bits", "fixed bits", "decoded bits")
_FIELD_BITS = 32
_WORDS_PER_LINE = 48


def readmemb_files(vectors: Mapping[str, Any]) -> dict[str, str]:
    """The text of each file, by name, for a document of `make_vectors`.

    Each memory of bits holds the cases end to end, one bit a word. `cases.mem` has their lengths.
    A control symbol takes one word, a 0, and is named at that address of `*_control.mem`.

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
        sizes[f"{name.upper()}_BITS"] = sum(_size(case, name) for case in cases)
    if control := vectors.get("control"):
        sizes["CONTROL_BITS"] = width = max(1, max(control.values()).bit_length())
        for name in ("data", "decoded"):
            words = (_control_words(case, name, control, width) for case in cases)
            files[f"{name}_control.mem"] = title + "".join(words)
    constants = (f"localparam integer VECTOR_{name} = {size};\n" for name, size in sizes.items())
    return files | {"vectors.vh": title + "".join(constants)}


def _size(case: Mapping[str, Any], name: str) -> int:
    return len(items(case.get(name, "")))


def _case_word(case: Mapping[str, Any]) -> str:
    values = (
        int(case["result"] == "valid"),
        _size(case, "data"),
        _size(case, "channel"),
        case.get("fixed_bits", 0),
        _size(case, "decoded"),
    )
    word = "_".join(f"{value:0{_FIELD_BITS}b}" for value in values)
    return f"{word} // {case['id']} {case['hunts']}\n"


def _bit_words(case: Mapping[str, Any], name: str) -> str:
    return _rows(SYMBOL.sub("0", case.get(name, "")), case["id"])


def _control_words(
    case: Mapping[str, Any], name: str, values: Mapping[str, int], width: int
) -> str:
    """A 1 above the symbol's value, or 0 for a data bit."""
    parts = items(case.get(name, ""))
    words = [f"1{values[part[1:-1]]:0{width}b}" if len(part) > 1 else "0" for part in parts]
    return _rows(words, case["id"])


def _rows(words: Sequence[str], case_id: int) -> str:
    rows = (words[at : at + _WORDS_PER_LINE] for at in range(0, len(words), _WORDS_PER_LINE))
    return "".join(f"{' '.join(row)} // {case_id}\n" for row in rows)
