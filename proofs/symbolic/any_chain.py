"""Induction steps for the codes with several DTs, for any d, k and any way to cut the blocks.

The invariant is that the encoder's block has at least two phrases, and lies within [d,k].
"""

from collections.abc import Callable
from typing import Any

import z3

from dkproof.impl.paper.blocks import Block, BlockDecoder, BlockEncoder
from dkproof.proofs.executor.paths import Path
from dkproof.proofs.executor.terms import Integer, unwrap
from dkproof.proofs.symbolic.symbolic_code import any_line, same_bits, step_is, well_formed
from dkproof.spec.burst import NOTHING
from dkproof.spec.monitor import phrases_are_whole, watch
from dkproof.spec.paper.tables import phrase


def _any_function(path: Path, name: str, least: int) -> Callable[[Any], Any]:
    """Any function of a block's size, with values from `least` to size − 1."""
    function = z3.Function(name, z3.IntSort(), z3.IntSort())

    def apply(size: Any) -> Any:
        if size < 2:
            raise KeyError("only blocks of two or more phrases are cut")
        value = Integer(function(unwrap(size)), path)
        path.assume(value >= least, value < size)
        return value

    return apply


def _any_encoder(path: Path) -> tuple[BlockEncoder, Block]:
    path.runs(BlockEncoder, BlockDecoder, phrase)
    d, k, first, size = path.integers("d k first size")
    path.assume(d >= 0, d < k)
    cut, nearest = _any_function(path, "cut", 1), _any_function(path, "nearest", 0)
    encoder, block = BlockEncoder(d, k, path.flag("after"), cut, nearest), Block(first, size)
    path.assume(_in_invariant(encoder, block))
    return encoder, block


def _in_invariant(encoder: BlockEncoder, block: Block) -> bool:
    last = encoder.d + block.first + block.size - 1
    return bool(block.first >= 0 and block.size >= 2 and last <= encoder.k)


def keeps_runs(path: Path) -> bool:
    (encoder, block), line = _any_encoder(path), any_line(path)
    d, k, after = encoder.d, encoder.k, encoder.after
    path.assume(phrases_are_whole(d, k, after, line))
    if path.flag("ends"):
        sent = encoder.finish(block)
    else:
        block, sent = encoder.step(block, path.bit("bit"))
    if not well_formed(sent) or (following := watch(d, k, line, sent)) is None:
        return False
    if sent.ones == 1 and sent.zeros + sent.tail == k:
        path.reach("the longest phrase")
    kept = _in_invariant(encoder, block) and _in_invariant(encoder, encoder.start)
    return kept and phrases_are_whole(d, k, after, following)


def splits_in_two(path: Path) -> bool:
    """A word starts from all phrases, 0 keeps a block's first `cut`, and a last phrase is sent."""
    encoder, (first, size) = _any_encoder(path)
    d, whole = encoder.d, Block(0, encoder.k - encoder.d + 1)
    bit, cut = path.bit("bit"), encoder.cut(size)
    part = Block(first + cut, size - cut) if bit else Block(first, cut)
    following, sent = encoder.step(Block(first, size), bit)
    if encoder.start != whole or not well_formed(sent):
        return False
    if part.size > 1:
        return following == part and same_bits(sent, NOTHING)
    return following == whole and sum(sent) == d + 1 + part.first


def choices_invert(path: Path) -> bool:
    """For any phrase in a block, the decoder picks the one bit that leads the encoder to it."""
    encoder, block = _any_encoder(path)
    d, after = encoder.d, encoder.after
    decoder = BlockDecoder(d, encoder.k, after, encoder.cut)
    run, bit = path.integer("run"), path.bit("bit")
    path.assume(block.first <= run, run < block.first + block.size)
    part = decoder.part(block, bit)
    inside = bool(part.first <= run < part.first + part.size)
    if inside != (decoder.choice(block, run) == bit):
        return False
    if not inside:
        return True
    if part.size > 1:
        return part.size < block.size and step_is(encoder.step(block, bit), part, NOTHING)
    path.reach("a whole word")
    return step_is(encoder.step(block, bit), encoder.start, phrase(d, d + run, after))


def ends_with_nearest(path: Path) -> bool:
    """The end of input sends nothing between two words, and else the block's nearest phrase."""
    encoder, block = _any_encoder(path)
    d, sent = encoder.d, encoder.finish(block)
    if block.size == encoder.k - d + 1:
        return same_bits(sent, NOTHING)
    path.reach("padding")
    return same_bits(sent, phrase(d, d + block.first + encoder.nearest(block.size), encoder.after))
