"""The keys of a link or a receiver, and the combinations of them that have no checker."""

from dkproof.impl.codes import Code
from dkproof.impl.codes.block_code import BlockCode
from dkproof.proofs.rtl.model.manifest.description import Interface, Requirements
from dkproof.proofs.rtl.model.manifest.framing import Framing
from dkproof.proofs.rtl.model.manifest.table import Table
from dkproof.spec.link.crc import Crc
from dkproof.spec.link.frame import END
from dkproof.spec.link.keys import read_link
from dkproof.spec.symbols import symbol_named

LINK_KEYS = ("fields", "scrambler", "continuous", "align", "recover")


def read_framing(root: Table, code: Code | None, aligner: bool) -> Framing:
    if code is None:
        return Framing()
    control, start = code.base.control, root.optional_name("start")
    by_state = isinstance(root.values.get("fill"), dict) and not isinstance(code.base, BlockCode)
    states = code.base.transducer.names if by_state else ()
    by_word = str(root.values.get("recover")).lower() == "word"

    def symbols(key: str) -> tuple[str, ...]:
        return tuple(symbol_named(name, control, key) for name in root.strings(key))

    return Framing(
        read_link({**code.link_keys, **root.values}, control, states),
        any_start=start is not None and start.lower() == "any",
        continuous=root.flag("continuous", False),
        align=symbols("align"),
        recover=() if by_word else symbols("recover"),
        recover_by_word=by_word,
        stateless=root.table("out").is_second("error_for", "line", "words"),
        aligner=aligner,
    )


def link_faults(interface: Interface, requirements: Requirements) -> dict[str, object]:
    """Each message, and whether it applies."""
    framing, code, decoding = requirements.framing, requirements.code, requirements.decoding
    frame, scrambler, output = framing.link.frame, framing.link.scrambler, interface.output
    blocks, tied = isinstance(code, BlockCode), output.error_with_word
    hunts = bool(framing.align or framing.recovers or framing.stateless)
    literal = any(part.size for part in frame.parts if part not in framing.sums)
    sums = range(frame.data + 1, frame.data + 1 + len(framing.sums))
    crcs = [part for part in framing.sums if isinstance(part.field, Crc)]
    covered = frame.covered[crcs[0].text] if crcs else frozenset()
    ends_itself = framing.continuous and any(isinstance(item, str) for item in framing.trailer)
    no_frames = not (interface.framed or ends_itself)
    return {
        'align, recover and out.error_for need role = "decoder"': hunts and not decoding,
        'role = "aligner" needs align, as in align = ["K28.5"]': (
            framing.aligner and not framing.align
        ),
        "an aligner passes the line on, so it takes no frame, fill, scrambler, recover or flags": (
            framing.aligner
            and (
                framing.adds_words
                or scrambler
                or framing.recovers
                or output.error
                or output.control
            )
        ),
        "align and recover are for a line with no end, so leave out last, more and in.length": (
            (framing.align or framing.recovers) and interface.framed
        ),
        'align cannot go with recover = "word" or out.error_for': (
            framing.align and (framing.recover_by_word or framing.stateless)
        ),
        "align needs reset_cycles of 1 or more": framing.align and not interface.reset_cycles,
        "recover and out.error_for cannot go with a frame": (
            (framing.recovers or framing.stateless) and framing.text
        ),
        "after an error or a cut, a scrambler's state is lost; leave out align and recover": (
            scrambler and hunts and not blocks
        ),
        'with fill, give recover its symbols, and not "word" or a flag that is tied to its word': (
            framing.link.fill and framing.recovers and (framing.recover_by_word or tied)
        ),
        "64b66b takes no frame, fill, start, align or symbols to recover from": (
            blocks and (framing.adds_words or framing.any_start or framing.align or framing.recover)
        ),
        "with 64b66b, recover needs a flag that is tied to its word": (
            blocks and framing.recovers and not tied
        ),
        "a frame's padding and then its CRC must come right after DATA, once and always": (
            len(crcs) > 1
            or [*framing.sums] != [frame.parts[at] for at in sums]
            or (crcs and crcs[0] != framing.sums[-1])
            or any(frame.follows[at - 1] != (at,) for at in sums)
        ),
        "a CRC must be over DATA and its padding": (
            crcs and not covered >= {frame.data, *sums[:-1]}
        ),
        "the parts of the header that a CRC is over must be equally long in every frame": (
            len(framing.summed_header_bits) > 1
        ),
        "with padding or a CRC, no symbol can be among the data; give symbols = []": (
            framing.sums and requirements.symbols
        ),
        "a wrong CRC belongs to no word, so give out.error without out.error_with_word": (
            framing.sums and tied
        ),
        "a receiver must flag a frame whose CRC is wrong, so give out.error": (
            crcs and decoding and not output.error
        ),
        "a scrambler in front of a code cannot go with bits in frame or fill, or an any field": (
            scrambler
            and not requirements.is_plain
            and (
                any(
                    0 in p.items or 1 in p.items or (p.size and p.field and p not in framing.sums)
                    for p in frame.parts
                )
                or any({0, 1} & {*entry.items} for entry in framing.link.fill)
            )
        ),
        'seed = "any" is for a self-synchronising scrambler, with no bits or fields in the frame': (
            scrambler
            and scrambler.seed is None
            and (scrambler.additive or framing.sums or (literal and requirements.is_plain))
        ),
        "a continuous receiver finds the frames itself, so leave out last, more and in.length": (
            framing.continuous and decoding and interface.framed
        ),
        "what frame has after DATA needs input that ends: use last or more in [drive]": (
            frame.follows[frame.data] != (END,)
            and (no_frames if decoding else not interface.framed)
        ),
        "out.until needs input that ends: use last or more in [drive]": (
            interface.has_until and (no_frames if decoding else not interface.framed)
        ),
        "to tell where a frame ends, give out.until, or continuous with a symbol after DATA": (
            requirements.in_stages
            and not decoding
            and interface.framed
            and not (interface.has_until or (ends_itself and not interface.uses("more")))
        ),
        "in.repeat needs out.until, to tell when the next frame may begin": (
            interface.input.repeats and not interface.has_until and (decoding or not ends_itself)
        ),
        "in.keep needs in.lanes, and input that ends: use last in [drive]": (
            interface.input.keeps and not (interface.framed and interface.input.lanes > 1)
        ),
    }
