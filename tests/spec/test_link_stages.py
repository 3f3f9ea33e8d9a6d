"""CRCs, scramblers and 64b/66b, against their standards, and as gates against integers."""

import binascii
import zlib
from itertools import product
from random import Random

import pytest

from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.signals import constant
from dkproof.spec.link.blocks import SYMBOLS, Lane, decode_block, encode_block
from dkproof.spec.link.fields import catalogue, read_fields
from dkproof.spec.link.logic import bits_of
from dkproof.spec.link.scrambler import Scrambler


def crc_named(crc):
    return read_fields({"F": {"crc": crc}})["F"]


def of_bytes(data, step=1):
    return [bit for byte in data for bit in bits_of(byte, 8)[::step]]


def field(crc, bits):
    return crc.sent(crc.step(crc.first, bits))


@pytest.mark.parametrize("name", catalogue()["crcs"])
def test_each_crc_of_the_catalogue_has_its_check_value(name):
    width, _, _, reflected, _, check = catalogue()["crcs"][name]
    step = -1 if reflected else 1
    in_line_order = crc_named({"name": name, "reflect": False})
    assert field(in_line_order, of_bytes(b"123456789", step)) == bits_of(check, width)[::step]
    if width % 8 == 0:
        sent = check.to_bytes(width // 8, "little" if reflected else "big")
        assert field(crc_named(name.lower()), of_bytes(b"123456789")) == of_bytes(sent)


def test_crcs_agree_with_zlib_and_binascii():
    random, ethernet, xmodem = Random(0), crc_named("CRC-32"), crc_named("CRC-16/XMODEM")
    for data in map(random.randbytes, range(40)):
        assert field(ethernet, of_bytes(data)) == of_bytes(zlib.crc32(data).to_bytes(4, "little"))
        assert field(xmodem, of_bytes(data)) == bits_of(binascii.crc_hqx(data, 0), 16)


def test_the_residues_are_those_of_the_standards():
    assert crc_named("CRC-32").residue == bits_of(0xC704DD7B, 32)
    assert crc_named("CRC-16/X-25").residue == bits_of(0x1D0F, 16)
    assert crc_named("CRC-16/USB").residue == bits_of(0x800D, 16)


def test_an_additive_scrambler_sends_the_sequence_of_sonet():
    # G.707 sends its seed of seven ones first, so that is the past here.
    scrambler = Scrambler(True, (6, 7), 0x7F)
    sent = scrambler.scramble(scrambler.first, [0] * 57)[1]
    assert [1] * 7 + sent == of_bytes(bytes.fromhex("FE041851E459D4FA"))


def test_a_seed_has_its_newest_bit_lowest():
    scrambler = Scrambler(False, (3,), 0b001)
    assert scrambler.scramble(scrambler.first, [0] * 6)[1] == [0, 0, 1, 0, 0, 1]


def test_a_self_synchronising_descrambler_needs_no_seed_after_its_length():
    scrambler, data = Scrambler(False, (39, 58), 12345), bits_of(Random(0).getrandbits(200), 200)
    line = scrambler.scramble(scrambler.first, data)[1]
    assert scrambler.descramble(scrambler.first, line)[1] == data
    back = scrambler.descramble([1] * 58, line)[1]
    assert back != data
    assert back[58:] == data[58:]


FIGURE_49_7 = {
    "DDDDDDDD": "01 D0 D1 D2 D3 D4 D5 D6 D7",
    "CCCCCCCC": "10 x1e C0 C1 C2 C3 C4 C5 C6 C7",
    "CCCCSDDD": "10 x33 C0 C1 C2 C3 .... D5 D6 D7",
    "SDDDDDDD": "10 x78 D1 D2 D3 D4 D5 D6 D7",
    "TCCCCCCC": "10 x87 ....... C1 C2 C3 C4 C5 C6 C7",
    "DTCCCCCC": "10 x99 D0 ...... C2 C3 C4 C5 C6 C7",
    "DDTCCCCC": "10 xaa D0 D1 ..... C3 C4 C5 C6 C7",
    "DDDTCCCC": "10 xb4 D0 D1 D2 .... C4 C5 C6 C7",
    "DDDDTCCC": "10 xcc D0 D1 D2 D3 ... C5 C6 C7",
    "DDDDDTCC": "10 xd2 D0 D1 D2 D3 D4 .. C6 C7",
    "DDDDDDTC": "10 xe1 D0 D1 D2 D3 D4 D5 . C7",
    "DDDDDDDT": "10 xff D0 D1 D2 D3 D4 D5 D6",
}


def lanes_of(pattern, random):
    names = [random.choice("IE") if letter == "C" else letter for letter in pattern]
    values = [SYMBOLS.get(name, random.getrandbits(8)) for name in names]
    return [Lane(int(n != "D"), bits_of(v, 8)) for n, v in zip(names, values, strict=True)]


def by_the_figure(pattern, lanes, blank=0):
    header, *fields = FIGURE_49_7[pattern].split()
    block = list(map(int, header))
    for text in fields:
        if text[0] == ".":
            block += [blank] * len(text)
        elif text[0] == "x":
            block += bits_of(int(text[1:], 16), 8)[::-1]
        elif text[0] == "D":
            block += lanes[int(text[1])].byte[::-1]
        else:
            block += bits_of(0x1E * lanes[int(text[1])].byte[0], 7)[::-1]
    return block


@pytest.mark.parametrize("pattern", FIGURE_49_7)
def test_each_block_is_laid_out_as_in_the_standard(pattern):
    random = Random(0)
    for _ in range(8):
        lanes = lanes_of(pattern, random)
        assert encode_block(lanes) == (by_the_figure(pattern, lanes), 1)
        for blank in (0, 1):
            assert decode_block(by_the_figure(pattern, lanes, blank)) == (lanes, 1)


def test_other_lanes_and_other_blocks_are_illegal():
    random = Random(0)
    for pattern, place, letter in product(FIGURE_49_7, range(8), "DCST"):
        changed = pattern[:place] + letter + pattern[place + 1 :]
        assert encode_block(lanes_of(changed, random))[1] == (changed in FIGURE_49_7)
    types = {n for n in range(256) if decode_block([1, 0, *bits_of(n, 8)[::-1], *[0] * 56])[1]}
    assert types == {int(row[4:6], 16) for row in FIGURE_49_7.values() if row[3] == "x"}
    idle = encode_block([Lane(1, bits_of(7, 8))] * 8)[0]
    for place in range(66):
        assert not decode_block([bit ^ (at == place) for at, bit in enumerate(idle)])[1]


def test_the_same_steps_run_on_gates():
    circuit, random = Circuit(), Random(0)

    def gates(bits):
        return [constant(circuit, bool(bit)) for bit in bits]

    def values(signals):
        return [signal.literal for signal in signals]

    data, crc = bits_of(random.getrandbits(64), 64), crc_named("CRC-32")
    assert values(crc.sent(crc.step(gates(crc.first), gates(data)))) == field(crc, data)
    scrambler = Scrambler(False, (6, 7), 5)
    sent = scrambler.scramble(gates(scrambler.first), gates(data))[1]
    assert values(sent) == scrambler.scramble(scrambler.first, data)[1]
    lanes = lanes_of("DDTCCCCC", random)
    block, legal = encode_block([Lane(*gates([flag]), gates(byte)) for flag, byte in lanes])
    assert (values(block), legal.literal) == encode_block(lanes)
    assert [Lane(flag.literal, values(byte)) for flag, byte in decode_block(block)[0]] == lanes
