"""Coders behind and in front of common buffers, as manifests in the strong form."""

from pathlib import Path

from link_pairs import CASES, OWN, Keys, write_manifest

_STREAMS: Keys = {
    "sources": [OWN / "styles.v", CASES / "word8b10b.v"],
    "clock": "clk",
    "initial_values": False,
    "drive.rst": "reset",
    **{f"in.{key}": f"s_{key}" for key in ("data", "valid", "ready")},
    **{f"out.{key}": f"m_{key}" for key in ("data", "valid", "ready")},
}


def _buffers(front: str, back: str) -> Keys:
    return {"parameters.FRONT": f'"{front}"', "parameters.BACK": f'"{back}"'}


def _8b10b(top: str, lanes: int, more: Keys) -> Keys:
    symbols = {"code": "8b10b", "drive.s_k": "control", "in.lanes": lanes}
    return {"top": f"{top}8b10b", "parameters.LANES": lanes} | symbols | more


def _mfm(width: int, more: Keys) -> Keys:
    return {"top": "buffered_mfm", "code": "mfm", "parameters.W": width} | more


def _stuffer(width: int, more: Keys) -> Keys:
    line = {"code": "hdlc", "in.order": "lsb", "out.order": "lsb", "out.count": "m_count"}
    return {"top": "parallel_stuffer", "parameters.W": width} | line | more


def _frames(more: Keys) -> Keys:
    frames = {"drive.s_last": "last", "in.repeat": True}
    frames |= {"out.until": "m_valid && m_ready && m_last"}
    return {"top": "serial_stuffer", "code": "hdlc", "in.order": "lsb"} | frames | more


STYLES = {
    "8b10b-skid-skid": _8b10b("buffered", 1, _buffers("skid", "skid")),
    "8b10b-ram-slice": _8b10b("buffered", 1, _buffers("ram", "slice")),
    "8b10b-slice-ram": _8b10b("buffered", 1, _buffers("slice", "ram")),
    "8b10b-shift-slice": _8b10b("buffered", 1, _buffers("shift", "slice")),
    "8b10b-two-lanes-slice-skid": _8b10b("buffered", 2, _buffers("slice", "skid")),
    "8b10b-two-lanes-ram-slice": _8b10b("buffered", 2, _buffers("ram", "slice")),
    "8b10b-four-lanes-slice-slice": _8b10b("buffered", 4, _buffers("slice", "slice")),
    "8b10b-four-lanes-skid-skid": _8b10b("buffered", 4, _buffers("skid", "skid")),
    "8b10b-four-lanes-both-forms": _8b10b("early", 4, {}),
    "8b10b-gearbox-10-to-8": _8b10b("geared", 1, {"parameters.OUT": 8}),
    "8b10b-gearbox-20-to-16": _8b10b("geared", 2, {"parameters.OUT": 16}),
    "mfm-32-ram-slice": _mfm(32, _buffers("ram", "slice")),
    "mfm-8-ram-ram": _mfm(8, _buffers("ram", "ram")),
    "stuffer-8-slice-slice": _stuffer(8, _buffers("slice", "slice")),
    "stuffer-8-ram-slice": _stuffer(8, _buffers("ram", "slice")),
    "stuffer-32-slice": _stuffer(32, _buffers("none", "slice")),
    "frames-slice-slice": _frames(_buffers("slice", "slice")),
    "frames-ram": _frames(_buffers("ram", "none")),
}


def manifest(name: str, folder: Path, more: Keys | None = None) -> Path:
    return write_manifest(folder / f"{name}.toml", _STREAMS | STYLES[name] | (more or {}))
