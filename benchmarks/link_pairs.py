"""Encoders with their decoders, as manifests. Each design has a parameter FAULT."""

import json
from pathlib import Path
from typing import Any

OWN = Path(__file__).with_name("line_codes")
CASES = Path(__file__).parents[1] / "tests/proofs/rtl/model/cases/line-codes"

Keys = dict[str, Any]

_TAKES = {"clock": "clk", "drive.rst": "reset", "in.data": "s_data", "in.valid": "s_valid"}
_STREAM = _TAKES | {"out.data": "m_data", "out.valid": "m_valid"}
_STALLS = _STREAM | {"in.ready": "s_ready", "out.ready": "m_ready"}
_DECODER = {"role": "decoder", "out.error": "m_error"}
_8B10B = {"sources": [OWN / "pairs/link8b10b.v", CASES / "word8b10b.v"]}
_LEVELS = {"k": 4, "d": 0, "view": "levels"}


def _8b10b(lanes: int, symbols: bool) -> tuple[Keys, Keys]:
    both = _8B10B | _STALLS | {"parameters.LANES": lanes}
    both |= {"code": "8b10b"} if symbols else _LEVELS
    sends = {"drive.s_k": "control", "in.lanes": lanes} if symbols else {"drive.s_k": "0"}
    receives = _DECODER | ({"out.control": "m_k"} if symbols else {})
    return both | sends | {"top": "tx8b10b"}, both | receives | {"top": "rx8b10b"}


def _plain(file: str, name: str, keys: Keys) -> tuple[Keys, Keys]:
    both = {"sources": [OWN / "pairs" / file]} | _STREAM | keys
    return both | {"top": f"tx{name}"}, both | _DECODER | {"top": f"rx{name}"}


def _tmds(tokens: bool) -> tuple[Keys, Keys]:
    both = {"clock": "clk"} | ({"code": "tmds"} if tokens else {"d": 0, "k": "inf"})
    encoder = both | {"sources": [CASES / "tmds_encoder.v"], "top": "tmds_encoder"}
    encoder |= {"drive.rst": "reset", "out.data": "q", "out.order": "lsb", "out.when": "cycle >= 2"}
    if tokens:
        encoder |= {"drive.de": "!control", "drive.ctrl": "control ? word[1:0] : any"}
        encoder |= {"drive.pixel": "control ? any : word", "in.data": "word", "in.width": 8}
    else:
        encoder |= {"drive.de": "1", "drive.ctrl": "any", "in.data": "pixel"}
    decoder = both | {"sources": [OWN / "tmds_decoder.v"], "top": "tmds_decoder", "role": "decoder"}
    decoder |= {"in.data": "word", "in.order": "lsb", "out.data": "value", "out.when": "cycle >= 1"}
    return encoder, decoder | ({"out.control": "token"} if tokens else {})


def _stuffing() -> tuple[Keys, Keys]:
    frames = _STALLS | {"drive.s_last": "last", "in.repeat": True, "d": 0, "k": 5, "view": "ones"}
    encoder, decoder = _plain("stuffing.v", "_stuffing", frames)
    encoder |= {"in.order": "lsb", "out.until": "m_valid && m_ready && m_last"}
    return encoder, decoder | {"out.order": "lsb", "out.until": "done"}


_BYTES = _8b10b(1, symbols=False)[1]
_ALONE = _8B10B | _STREAM | _LEVELS

PAIRS = {
    "8b10b-symbols": _8b10b(1, symbols=True),
    "8b10b-data": _8b10b(1, symbols=False),
    "8b10b-fill": (_ALONE | {"top": "tx8b10b_fill"}, _BYTES | {"parameters.DROPS_SYMBOLS": 1}),
    "8b10b-serial": (_ALONE | {"top": "tx8b10b_serial", "in.ready": "s_ready"}, _BYTES),
    "8b10b-two-lanes": _8b10b(2, symbols=False),
    "8b10b-four-lanes": _8b10b(4, symbols=False),
    "8b10b-four-lanes-symbols": _8b10b(4, symbols=True),
    "8b10b-two-lanes-to-one": (_8b10b(2, symbols=True)[0], _8b10b(1, symbols=True)[1]),
    "tmds-tokens": _tmds(tokens=True),
    "tmds-pixels": _tmds(tokens=False),
    "4b5b-nrzi-8": _plain("nibbles.v", "4b5b", _LEVELS | {"parameters.NIBBLES": 2}),
    "4b5b-nrzi-32": _plain("nibbles.v", "4b5b", _LEVELS | {"parameters.NIBBLES": 8}),
    "inversion-16": _plain("inversion.v", "_inversion", _LEVELS | {"k": 17}),
    "stuffed-frames": _stuffing(),
}


def write_manifest(path: Path, keys: Keys) -> Path:
    path.write_text("".join(f"{k} = {json.dumps(v, default=str)}\n" for k, v in keys.items()))
    return path


def manifests(name: str, folder: Path, faulty: str = "") -> list[Path]:
    """Write a pair's manifests. `faulty` may name the encoder or the decoder."""
    paths = []
    for role, keys in zip(("encoder", "decoder"), PAIRS[name], strict=True):
        more: Keys = {"parameters.FAULT": 1} if role == faulty else {}
        more |= {"decodable": True} if role == "encoder" and "code" not in keys else {}
        paths.append(write_manifest(folder / f"{role}.toml", keys | more))
    return paths
