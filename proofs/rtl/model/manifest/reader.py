"""Reading a manifest: the design, how its ports carry bits, and what is claimed of them."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dkproof.impl.codes import Code, load_code
from dkproof.impl.codes.function_code import FunctionCode
from dkproof.impl.codes.table_code import Variant
from dkproof.proofs.rtl.frontend.file_lists import gather_sources
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.model.manifest.description import (
    InputStream,
    Interface,
    OutputStream,
    Requirements,
    Trusted,
)
from dkproof.proofs.rtl.model.manifest.expressions import MAX_WIDTH, Expression, built_ins
from dkproof.proofs.rtl.model.manifest.link_keys import LINK_KEYS, link_faults, read_framing
from dkproof.proofs.rtl.model.manifest.settings import Keys, overridden
from dkproof.proofs.rtl.model.manifest.sign_off_keys import SIGN_OFF_KEYS, read_sign_off
from dkproof.proofs.rtl.model.manifest.table import Table
from dkproof.runtime.errors import InputError, errors_about
from dkproof.runtime.text_files import read_toml
from dkproof.spec.claims import Caveat
from dkproof.spec.constraint import CONSTRAINT_KEYS, Constraint
from dkproof.spec.symbols import symbol_named

MAX_BYTES = 2**18
DEFAULT_PATIENCE = 10_000
MAX_PATIENCE = 1_000_000
MAX_RESET_CYCLES = 10_000
MAX_FRAME_WORDS = 2**20

_OF_A_CODE = ("symbols", "start", "fill", "frame", "sliding_block", *LINK_KEYS)
_KEYS = (
    *(
        "sources",
        "include",
        "defines",
        "parameters",
        "top",
        "code",
        "reference",
        *CONSTRAINT_KEYS,
        "role",
    ),
    *(*_OF_A_CODE, "decodable", "clock", "reset_cycles", "init", "initial_values", "patience"),
    *("drive", "in", "out", "caveats", *SIGN_OFF_KEYS),
)
_CAVEAT_KEYS = ("tied-input", "unread-output", "unused-input", "unusual")
_IN_KEYS = (
    "data",
    "when",
    "valid",
    "ready",
    "order",
    "width",
    "repeat",
    "length",
    "lanes",
    "lane_order",
    "keep",
)
_OUT_KEYS = (
    *("data", "when", "valid", "ready", "count", "control", "until", "error"),
    *("error_with_word", "lane_errors", "error_for", "order", "lane_order"),
)


@dataclass(frozen=True)
class Manifest:
    sources: Sources
    interface: Interface
    requirements: Requirements
    document: Mapping[str, Any]
    caveats: tuple[Caveat, ...] = ()
    """Those that it states itself."""

    def text(self, key: str, default: str = "") -> str:
        table, _, name = key.partition(".")
        return Table(self.document.get(table, {}), table).text(name, default)

    def changed(self, values: Mapping[str, object]) -> "Manifest":
        """With other values for some full keys, such as `out.when`."""
        return manifest_of(overridden(self.document, values), self.sources.folder)


def read_manifest(
    path: str | os.PathLike[str], paired: bool = False, settings: Keys | None = None
) -> Manifest:
    return manifest_in(overridden(read_toml(path, MAX_BYTES), settings or {}), path, paired)


def manifest_in(
    document: Mapping[str, Any], path: str | os.PathLike[str], paired: bool = False
) -> Manifest:
    """The manifest that a file holds. A decoder that is `paired` with an encoder needs no code."""
    with errors_about(path):
        if "sources" not in document and document.keys() & {"words", "states"}:
            raise InputError("this is a code file, not a manifest; prove it with `dkproof prove`")
        manifest = manifest_of(document, Path(path).parent)
        if manifest.requirements.decoding and not (manifest.requirements.code or paired):
            raise InputError(
                "a decoder needs a code; d and k alone say nothing about its data. With no code, "
                "give its encoder's manifest too"
            )
        if paired and (manifest.requirements.in_stages or manifest.interface.input.keeps):
            raise InputError("this link says what each side must do, so prove each by itself")
        if paired and isinstance(manifest.requirements.code, FunctionCode):
            raise InputError("its code has no table, so prove each side against it by itself")
    if paired and manifest.interface.has_until and not manifest.requirements.code:
        return replace(manifest, requirements=replace(manifest.requirements, frames_end=True))
    return manifest


def manifest_of(document: Mapping[str, Any], folder: Path) -> Manifest:
    """Its paths are relative to the folder."""
    try:
        # Python refuses to write a number of thousands of digits, even in a message.
        str(document)
    except (ValueError, RecursionError):
        raise InputError("a value is too long or too deeply nested") from None
    root = Table(document, "", _KEYS)
    code = _code(root, folder)
    interface = _interface(root, has_symbols=bool(code and code.base.control))
    requirements = _requirements(root, code, interface, _trusted(root, folder))
    interface = _fitted(interface, requirements)
    _check_combination(interface, requirements)
    return Manifest(_sources(root, folder), interface, requirements, document, _caveats(root))


def _fitted(interface: Interface, requirements: Requirements) -> Interface:
    """With what the code and the link mean for the design's surroundings."""
    continuous = requirements.framing.continuous
    if requirements.decoding:
        return replace(interface, unbroken=continuous)
    symbols = requirements.symbols
    stream = replace(
        interface.input, symbols=symbols, in_blocks=requirements.is_in_blocks and bool(symbols)
    )
    unbroken = continuous and interface.framed and not interface.has_until
    return replace(interface, input=stream, whole_stream=requirements.in_stages, unbroken=unbroken)


def _trusted(root: Table, folder: Path) -> Trusted | None:
    if "reference" not in root:
        return None
    path = folder / root.name("reference")
    with errors_about("reference"):
        own = Table(read_toml(path, MAX_BYTES), "", _KEYS)
        with errors_about(path):
            interface = _interface(own, has_symbols=False)
            return Trusted(_sources(own, path.parent), replace(interface, one_at_a_time=True))


def _caveats(root: Table) -> tuple[Caveat, ...]:
    table = root.table("caveats", _CAVEAT_KEYS)
    advice = "If that is meant, delete it from [caveats] in a saved manifest."
    stated = {name: table.strings(name) for name in table.values}
    return tuple(
        Caveat(name, " ".join([*texts, advice])) for name, texts in stated.items() if texts
    )


def _interface(root: Table, has_symbols: bool) -> Interface:
    if "lane_order" in root.table("in") and "lanes" not in root.table("in"):
        raise InputError("in.lane_order needs in.lanes")
    tables = drive, taken, sent = (
        root.table("drive"),
        root.table("in", _IN_KEYS),
        root.table("out", _OUT_KEYS),
    )
    for table in tables:
        table.built_ins = built_ins(has_symbols)
    drives = {port: drive.expression(port) for port in drive.values}
    if keep := taken.optional_name("keep"):
        if keep in drives:
            raise InputError(f"in.keep and drive.{keep} both drive {keep}")
        drives[keep] = taken.expressions["in.keep"] = Expression("keep")
    if "lane_errors" in sent and "error" in sent:
        raise InputError("out.lane_errors stands in for out.error; give one or other")
    lane_errors = sent.optional_expression("lane_errors")
    return Interface(
        drives=drives,
        input=InputStream(
            ready=_moves(taken, "ready"),
            data=taken.name("data"),
            width=taken.optional_number("width", 1, MAX_WIDTH),
            lsb_first=taken.is_second("order", "msb", "lsb"),
            valid=taken.optional_name("valid"),
            repeats=taken.flag("repeat", False),
            length=taken.optional_number("length", 1, MAX_FRAME_WORDS),
            lanes=taken.number("lanes", 1, MAX_WIDTH, 1),
            lanes_reversed=_lanes_reversed(taken),
            keeps=bool(keep),
        ),
        output=OutputStream(
            valid=_moves(sent, "valid"),
            data=sent.expression("data"),
            lsb_first=sent.is_second("order", "msb", "lsb"),
            ready=sent.optional_name("ready"),
            count=sent.optional_expression("count"),
            control=sent.optional_expression("control"),
            until=sent.optional_expression("until"),
            error=lane_errors or sent.optional_expression("error"),
            lane_errors=lane_errors,
            lanes_reversed=_lanes_reversed(sent),
            error_with_word=sent.flag("error_with_word", False) or bool(lane_errors),
        ),
        expressions={key: tree for table in tables for key, tree in table.expressions.items()},
        sign_off=read_sign_off(root, built_ins(has_symbols)),
        clock=root.optional_name("clock"),
        reset_cycles=root.number("reset_cycles", 0, MAX_RESET_CYCLES, 2),
        zero_init=root.is_second("init", "any", "zero"),
        initial_values=root.flag("initial_values", True),
    )


def _lanes_reversed(stream: Table) -> bool:
    orders = {stream.is_second(key, "msb", "lsb") for key in ("order", "lane_order")}
    return "lane_order" in stream and len(orders) == 2


def _moves(stream: Table, key: str) -> Expression:
    """The design's side of a handshake, or else `when`."""
    if "when" in stream and ("valid" in stream or "ready" in stream):
        raise InputError(f"valid and ready stand in for {stream.full('when')}; give one or other")
    if "ready" in stream and "valid" not in stream:
        raise InputError(f"{stream.full('ready')} needs {stream.full('valid')}")
    return stream.expression(key if "valid" in stream else "when", "1")


def _sources(root: Table, folder: Path) -> Sources:
    files = [folder / name for name in root.strings("sources")]
    if not files:
        raise InputError('sources must list the source files, as in sources = ["encoder.v"]')
    false: list[str] = []
    if isinstance(root.values.get("defines"), list):
        pairs = (text.partition("=") for text in root.strings("defines"))
        defines = {name: value if sign else "1" for name, sign, value in pairs}
    else:
        table = root.table("defines")
        false = [name for name, value in table.values.items() if value is False]
        defines = {name: table.text(name) for name in table.values if name not in false}
    return gather_sources(
        files,
        top=root.name("top"),
        folder=folder,
        include=[folder / name for name in root.strings("include")],
        defines=defines,
        false_defines=false,
        parameters=root.table("parameters").texts(),
    )


def _code(root: Table, folder: Path) -> Code | None:
    given = [key for key in CONSTRAINT_KEYS if key in root]
    if "reference" in root:
        others = [key for key in ("code", "role", *CONSTRAINT_KEYS, *_OF_A_CODE) if key in root]
        if others:
            raise InputError(f"reference says what is sent, so leave out {others[0]}")
        return load_code("none")
    if "code" not in root:
        if not given:
            raise InputError('give a code, as in code = "usb", or give d and k')
        if idle := [key for key in _OF_A_CODE if key in root]:
            raise InputError(f"{idle[0]} needs a code")
        return None
    if given:
        raise InputError(f"code sets the constraint, so leave out {' and '.join(given)}")
    name = root.name("code")
    with errors_about("code"):
        is_file = Variant.split(name)[0].lower().endswith(".toml")
        return load_code(str(folder / name) if is_file else name)


def _requirements(
    root: Table, code: Code | None, interface: Interface, trusted: Trusted | None
) -> Requirements:
    aligner = root.text("role", "").lower() == "aligner"
    framing, start = read_framing(root, code, aligner), root.optional_name("start")
    code = code and code.base
    control = code.control if code else {}
    known = {symbol_named(name, control, "symbols") for name in root.strings("symbols")}
    decoding = aligner or root.is_second("role", "encoder", "decoder")
    passing = known if "symbols" in root else set(control)
    if not (aligner or (interface.output.control if decoding else interface.uses("control"))):
        passing = set()
    sought = {*framing.align, *framing.recover}
    if stray := sorted(sought - passing - framing.symbols):
        raise InputError(
            f"align and recover need symbols that are on the line, and {stray[0]} is not; "
            "give out.control and name it in symbols, or name it in fill or frame"
        )
    wanted = set() if decoding else passing.copy()
    if (
        decoding
        or framing.has_choice
        or framing.continuous
        or framing.sums
        or framing.link.scrambler
    ):
        # On the line, such a word could not be told from one that the encoder put in by itself.
        passing -= framing.symbols
    if code and start is not None and not framing.any_start:
        with errors_about("start"):
            code = code.starting_at(start)
    return Requirements(
        code=code and code.with_symbols(passing | framing.symbols),
        constraint=code.constraint if code else Constraint.from_table(root.values),
        decoding=decoding,
        patience=root.number("patience", 0, MAX_PATIENCE, DEFAULT_PATIENCE),
        framing=framing,
        symbols={name: value for name, value in control.items() if name in passing},
        unused_symbols=tuple(
            name
            for name in control
            if name not in passing and (name in wanted or name not in framing.symbols)
        ),
        decodable=root.flag("decodable", False),
        reference=trusted,
        by_lane=interface.output.lane_errors is not None,
        tied=interface.output.error_with_word,
        sliding_block=root.flag("sliding_block", False),
        frames_end=(
            code is None
            and interface.has_until
            and (interface.input.repeats or interface.input.valid is not None)
        ),
    )


def _check_combination(interface: Interface, requirements: Requirements) -> None:
    output, decoding = interface.output, requirements.decoding
    faults = {
        'out.error is a decoder\'s flag, so it needs role = "decoder"': (
            output.error and not decoding
        ),
        'out.control is a decoder\'s flag, so it needs role = "decoder"': (
            output.control and not decoding
        ),
        "a decoder's input is channel bits, so it has no control; its flag is out.control": (
            decoding and interface.uses("control")
        ),
        'sliding_block needs role = "decoder"': requirements.sliding_block and not decoding,
        "out.error_with_word needs out.error": output.error_with_word and not output.error,
        "out.lane_order needs out.control, with a bit for each lane": (
            output.lanes_reversed and not (output.control or output.lane_errors)
        ),
        **link_faults(interface, requirements),
        "decodable is for an encoder with no code; `dkproof prove` shows that a code is": (
            requirements.decodable and (decoding or requirements.code)
        ),
        "decodable compares endless inputs, so in.length needs in.repeat": (
            requirements.decodable and interface.input.length and not interface.input.repeats
        ),
        "resets needs a reset: use reset in [drive], with reset_cycles above 0": (
            interface.sign_off.resets_again
            and not (interface.uses("reset") and interface.reset_cycles)
        ),
        "latency needs a code, to say which bits are owed": (
            interface.sign_off.latency and not requirements.code
        ),
        "decodable cannot go with [assume], since it carries runs on with input of its own": (
            requirements.decodable and interface.sign_off.keys("assume")
        ),
    }
    for message, applies in faults.items():
        if applies:
            raise InputError(message)
