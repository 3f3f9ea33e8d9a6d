"""The sound designs that are mutated. Between them they use each mode of a manifest."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random

import dkproof
from second_opinion.design import Design
from second_opinion.mutants import Mutator
from second_opinion.opinion import Link

_ROOT = Path(__file__).parents[3]
_OWN = Path(__file__).with_name("designs")
_EXAMPLES = _ROOT / "examples" / "rtl"
_DESIGNS = _ROOT / "tests" / "proofs" / "rtl" / "designs"
_CASES = _ROOT / "tests" / "proofs" / "rtl" / "model" / "cases"
HOLES = _CASES / "holes"

_REPEAT = {"in.repeat": True}


def _saved(folder: Path, *names: str, changes=None) -> Callable[[], Link]:
    return lambda: tuple(Design.load(folder / f"{name}.toml", changes) for name in names)


def _emitted(code: str, role: str) -> Callable[[], Link]:
    def load() -> Link:
        with tempfile.TemporaryDirectory() as folder:
            dkproof.emit_rtl(code, folder)
            return (Design.load(Path(folder) / f"{role}.toml"),)

    return load


def _valid(side: str, valid: str, ready: str) -> dict:
    """The changes that turn a manifest's `when` into a handshake."""
    port = valid if side == "in" else ready
    keys = {f"{side}.valid": valid, f"{side}.ready": ready}
    return keys | {f"{side}.when": None, f"drive.{port}": None}


_AXI = _valid("in", "s_valid", "s_ready") | _valid("out", "m_valid", "m_ready")
_FRAMER = _valid("in", "in_valid", "in_ready") | {"patience": 32}

STRICT = {
    "stuffer-frames": _saved(_CASES / "traffic", "frames-sound"),
    "stuffer-nibbles": _saved(_CASES / "traffic", "stream-in-sound", changes=_REPEAT),
    "stuffer-bytes": _saved(_DESIGNS, "hdlc_bytes", changes=_AXI),
    "register": _saved(_CASES / "traffic", "stream-out-sound"),
    "marker": _saved(_CASES / "traffic", "tail-sound", changes=_REPEAT),
    "no-register": _saved(HOLES, "done-during-stall-sound"),
    "clock-enable": _saved(HOLES, "hangs-on-sparse-enable-sound"),
    "fixed-rate": _saved(_CASES / "line-codes", "manchester-encoder"),
    "framer": _saved(_CASES / "line-codes", "hdlc-framer", changes=_FRAMER),
    "fill-sender": _saved(_OWN, "idle_sender"),
    "fill-receiver": _saved(_OWN, "idle_receiver"),
    "decoder-frames": _saved(_CASES / "traffic", "decoder-sound"),
    "error-with-valid": _saved(HOLES, "error-lost-in-stall-sound"),
    "error-with-word": _saved(HOLES, "word-before-error-blanked-sound"),
    "no-code-sectors": _saved(HOLES, "early-done-hides-run-sound"),
    "no-code-stream": _saved(HOLES, "no-table-tail-stuck-sound"),
    "pair-frames": _saved(HOLES, "pair-back-to-back-sound", "pair-back-to-back-decoder"),
    "pair-stream": _saved(_EXAMPLES, "mtr_encoder", "mtr_decoder"),
    "emitted-mfm-encoder": _emitted("mfm", "encoder"),
    "emitted-rll27-encoder": _emitted("rll27-ibm", "encoder"),
    "emitted-4b5b-encoder": _emitted("4b5b", "encoder"),
    "emitted-mfm-decoder": _emitted("mfm", "decoder"),
    "emitted-4b5b-decoder": _emitted("4b5b", "decoder"),
}
"""These pass --strict."""

WITH_CAVEATS = {
    "when-bytes": _saved(_DESIGNS, "hdlc_bytes"),
    "when-frames": _saved(HOLES, "last-held-in-gap-sound"),
    "when-count": _saved(_DESIGNS, "usb_parallel", changes={"parameters.WIDTH": 4}),
    "when-destuffer": _saved(_DESIGNS, "hdlc_destuffer"),
    "when-marks": _saved(_CASES / "line-codes", "mfm-writer", changes={"patience": 20}),
    "when-sync": _saved(_CASES / "line-codes", "usb-sender", changes={"patience": 20}),
    "first-frame": _saved(_CASES / "traffic", "stream-in-sound"),
}
"""These are proved, and their manifests always have a caveat."""

SUBJECTS = STRICT | WITH_CAVEATS


@cache
def original(subject: str) -> Link:
    return SUBJECTS[subject]()


def mutants(subject: str, count: int, seed: int = 0) -> list[Link]:
    """Up to `count` different mutants. Asking for more leaves the first ones as they are."""
    link, rng, found = original(subject), Random(f"{subject} {seed}"), {}
    mutators = list(map(Mutator, link))
    for _ in range(10 * count):
        place = rng.randrange(len(link))
        mutant = mutators[place].mutant(rng)
        if len(found) < count and mutant.text != link[place].text:
            mutant = replace(mutant, change=f"{mutant.manifest['top']}, {mutant.change}")
            found.setdefault(mutant.text, (*link[:place], mutant, *link[place + 1 :]))
    return list(found.values())
