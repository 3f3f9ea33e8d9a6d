"""Which kind of hardware a code gets."""

from dataclasses import replace

from dkproof.impl.automata.sliding_block import SlidingBlock, sliding_block
from dkproof.impl.automata.tabulate import TooManyStates, tabulate
from dkproof.impl.codes import Code
from dkproof.impl.codes.accumulator_code import AccumulatorCode
from dkproof.impl.verilog.accumulators import accumulators
from dkproof.impl.verilog.designs import MAX_ROW_BITS, by_block, designs, has_word_ports
from dkproof.impl.verilog.ports import Module, Port, block_shape
from dkproof.impl.verilog.wide import Lanes, sent_by, window_decoder
from dkproof.runtime.errors import InputError, quoted

MAX_WIDTH = 256
MAX_ACCUMULATOR_WIDTH = 32
_SMALL_DECODER = 256
"""States. Up to here a serial decoder is a table of channel bits, which sends data soonest."""


def modules(code: Code, width: int | None) -> tuple[Module, Module]:
    """The encoder and the decoder, for so many channel bits in each cycle."""
    limit = MAX_ACCUMULATOR_WIDTH if isinstance(code, AccumulatorCode) else MAX_WIDTH
    if width is not None and (type(width) is not int or not 1 <= width <= limit):
        raise InputError(f"the width must be from 1 to {limit}, not {quoted(width)}")
    if isinstance(code, AccumulatorCode):
        return accumulators(code, width or 1)
    serial = width in (None, 1) and not has_word_ports(code)
    block = None if has_word_ports(code) else sliding_block(code.transducer)
    if serial and block and not _has_a_small_decoder(code):
        return _by_window(code, block, None)
    if serial or width is None:
        return designs(code)
    if block:
        return _by_window(code, block, _codewords(width, block.channel_bits, code))
    if shape := block_shape(code):
        return _side_by_side(code, _codewords(width, shape[1], code))
    if code.control:
        raise InputError(
            f"{code.name} has control symbols and rows of several sizes, so its width must be 1"
        )
    return _packed(code, width)


def _codewords(width: int, size: int, code: Code) -> int:
    if width % size:
        raise InputError(
            f"the width must be a multiple of the {size} bits of a codeword of {code.name}, "
            f"such as {width + -width % size}"
        )
    return width // size


def _has_a_small_decoder(code: Code) -> bool:
    if sum(map(len, code.transducer.rows)) > _SMALL_DECODER:
        return False
    try:
        tabulate(code.decoder, _SMALL_DECODER)
    except TooManyStates:
        return False
    return True


def _by_window(code: Code, block: SlidingBlock, lanes: int | None) -> tuple[Module, Module]:
    table, _ = by_block(code, Port(block.data_bits), Port(block.channel_bits))
    takes, sends = Port(), Port()
    if lanes:
        takes = table.takes._replace(lanes=lanes)
        sends = table.sends._replace(lanes=lanes, partial=block.after % lanes > 0)
    return Lanes("encoder", takes, sends, table), window_decoder(block, lanes)


def _side_by_side(code: Code, lanes: int) -> tuple[Module, Module]:
    tables = designs(code)
    encoder, decoder = (
        Lanes(t.role, t.takes._replace(lanes=lanes), t.sends._replace(lanes=lanes), t)
        for t in tables
    )
    return tables if lanes == 1 else (encoder, decoder)


def _packed(code: Code, width: int) -> tuple[Module, Module]:
    """The encoder's port is a power of two, and no wider than any data needs to fill a word."""
    encoding, decoding = designs(code)
    words, taken = Port(lanes=width, partial=True), 1
    while taken < width and min(sent_by(encoding, taken, most=False)) < width:
        taken *= 2
    encoder = Lanes("encoder", Port(lanes=taken), words, encoding)
    decoder = replace(encoder, role="decoder", takes=words, table=decoding)
    for module in encoder, decoder:
        if module.burst > MAX_ROW_BITS:
            raise InputError(
                f"at this width the {module.role} of {code.name} sends {module.burst:,} bits in "
                f"one step, which is past the limit of {MAX_ROW_BITS:,}"
            )
    return encoder, decoder
