import io
import re
from random import Random

import codec_reference
import numpy as np
import pytest
from codec_samples import BLOCK, CODES, flipped, noise
from hypothesis import given
from hypothesis import strategies as st

from dkproof.impl.codec import frames, rans
from dkproof.impl.codec.alphabet import alphabet_of
from dkproof.impl.codec.container import read_channel
from dkproof.impl.codec.errors import Damaged
from dkproof.impl.codec.files import decode_bytes, decode_file, encode_bytes
from dkproof.impl.codec.transformer import from_symbols, to_symbols
from dkproof.impl.codes import load_code
from dkproof.runtime.errors import InputError

TABLE = alphabet_of(load_code("sliding:1,3,2"))


def numbers_in(error):
    return [int(each.replace(",", "")) for each in re.findall(r"\d+(?:,\d+)*", str(error.value))]


@pytest.mark.parametrize("name", ["sliding:1,3,2", "stuffing:0,inf", "stuffing:2,inf", "chain:0,3"])
def test_every_flipped_bit_and_every_cut_is_noticed(name):
    packed = encode_bytes(name, b"hello")
    for bit in range(8 * len(packed)):
        # A flip can make the version newer, or the name's length absurd.
        refused = bit in range(64, 71) or bit in (72, 73)
        with pytest.raises(InputError if refused else Damaged):
            decode_bytes(flipped(packed, bit))
    for size in range(len(packed)):
        with pytest.raises(Damaged, match=r"cut short|ends inside"):
            decode_bytes(packed[:size])


@given(st.sampled_from(CODES), st.binary(max_size=60), st.data())
def test_any_edit_of_a_text_is_noticed(name, data, choices):
    line = encode_bytes(name, data, text=True).decode().strip()
    start = choices.draw(st.integers(0, len(line)))
    stop = start + choices.draw(st.integers(0, 17))
    edited = line[:start] + choices.draw(st.text("01", max_size=17)) + line[stop:]
    with pytest.raises(Damaged):
        decode_bytes((line[:-1] if edited == line else edited).encode(), code=name)


@pytest.mark.parametrize("name", ["sliding:1,3,2", "stuffing:2,inf", "chain:2,12,after"])
def test_more_phrases_after_the_end_are_noticed(name):
    line = encode_bytes(name, b"hello", text=True).strip()
    for more in (line, load_code(name).encode("1").encode() * 8, b"0" * 8):
        with pytest.raises(Damaged):
            decode_bytes(line + more, code=name)


@pytest.mark.parametrize("name", CODES[1:])
def test_the_wrong_code_is_noticed(name):
    with pytest.raises(Damaged):
        decode_bytes(encode_bytes(CODES[0], b"hello", text=True), code=name)
    with pytest.raises(Damaged, match=f"names the code {CODES[0]}, not {name}"):
        decode_bytes(encode_bytes(CODES[0], b"hello"), code=name)


def test_a_broken_constraint_is_placed_to_the_bit():
    line = bytearray(encode_bytes("sliding:1,3,2", noise(BLOCK), text=True))
    for near in (0, 3, 999, 3_000_001):
        place = line.index(b"1", near) + 1
        with pytest.raises(Damaged, match=f"channel bit {place:,} cannot follow"):
            decode_bytes(line[:place] + b"1" + line[place + 1 :], code="sliding:1,3,2")


def test_other_damage_is_placed_to_the_frame_and_only_sound_blocks_come_out():
    data, output = noise(3 * BLOCK), io.BytesIO()
    line = bytearray(encode_bytes("sliding:1,3,2", data, text=True))
    place = line.index(b"10101", len(line) // 2) + 2
    line[place] = ord("0")
    # A later fault, which the parser meets first, must not hide this one.
    line[-500:-498] = b"11"
    with pytest.raises(Damaged, match="fails its checksum") as error:
        decode_file(io.BytesIO(line), output, code="sliding:1,3,2")
    first, last, byte = numbers_in(error)
    assert len(line) / 3.1 < first <= place < last < len(line) / 1.4
    assert byte == BLOCK
    assert output.getvalue() == data[:BLOCK]


@pytest.mark.parametrize("order", ["ba.", "a.", "aab.", "aB.", "ab"])
def test_whole_frames_cannot_be_moved_dropped_or_swapped_in(order):
    a, b, *end = to_symbols(TABLE, [noise(BLOCK), bytes(BLOCK)])
    _, other, *_ = to_symbols(TABLE, [noise(BLOCK, 1), noise(BLOCK, 2)])
    parts = {"a": a, "b": b, "B": other, ".": np.concatenate(end)}
    with pytest.raises(Damaged, match=r"fails its checksum|cut short"):
        list(from_symbols(TABLE, [parts[part] for part in order]))


@pytest.mark.parametrize(
    "claim", [{"size": 2**32 - 1}, {"steps": 2**32 - 1}, {"steps": 0}, {"state": 2**31}]
)
def test_an_absurd_label_is_refused_before_anything_is_read(claim):
    def symbols():
        yield frames.write_label(TABLE, frames.Label(5, 9, 2**20, 0)._replace(**claim))
        pytest.fail("the decoder read on")

    with pytest.raises(Damaged, match="impossible label"):
        list(from_symbols(TABLE, symbols()))


def test_a_frame_that_draws_on_past_its_end_is_refused():
    """It holds the right data, and is still not what the encoder writes."""
    table = alphabet_of(load_code("stuffing:0,inf"))
    cut = frames.label_length(table)
    for data in map(str.encode, map(str, range(10_000))):
        symbols = frames.frame(table, data, frames.next_check(0, data))
        label = frames.read_label(table, symbols[:cut])
        # One more step, which leaves a state that a label can hold.
        state, taken = rans.draw(label.state << 32, 0, table.symbols[0].width, 0)
        if not taken and state % 2**32 == 0:
            break
    else:
        pytest.fail("no frame can be made longer")
    assert frames.unframe(table, label, symbols[cut:], 0) == data
    longer = label._replace(steps=label.steps + 1, state=state >> 32)
    assert frames.unframe(table, longer, np.append(symbols[cut:], np.uint16(0)), 0) is None


@pytest.mark.parametrize(
    ("header", "message"),
    [
        (codec_reference.header(b"sliding:1,3,2", 2), "claims format version 2"),
        (codec_reference.header(b"x" * 255), "name of 255 bytes"),
        (codec_reference.header(b"code.toml"), "no DT code"),
        (codec_reference.header(b"chain:1,3.toml"), "no DT code"),
        (codec_reference.header(b"mfm"), "no DT code"),
        (codec_reference.header(b"\xff\x1b[2J"), "no DT code"),
        (codec_reference.header(b"sliding:0,2048"), "no DT code"),
        (codec_reference.header(b"sliding:0,2048,after"), "no DT code"),
        (codec_reference.header(b"chain:0,99999999999"), "past the limit of 2048"),
        (codec_reference.header(b"mfm:1,3"), "takes no parameters"),
    ],
)
def test_a_header_that_cannot_be_followed_is_refused(header, message, monkeypatch):
    monkeypatch.setattr(
        "dkproof.impl.codes.names.read_code_file", lambda _: pytest.fail("opened a file")
    )
    with pytest.raises(InputError, match=message):
        decode_bytes(header + bytes(100))


def test_reading_the_channel_refuses_a_damaged_header():
    with pytest.raises(InputError, match="fails its checksum"):
        list(read_channel(io.BytesIO(flipped(encode_bytes("chain:1,7", b""), 100))))


def test_a_stray_character_is_named():
    with pytest.raises(InputError, match="'é' after 9 bits"):
        decode_bytes("0101 0101\n0é1".encode(), code="sliding:1,3,2")


def mangled(random, encoded):
    data = bytearray(encoded)
    for _ in range(random.randint(1, 4)):
        start = random.randint(0, random.choice([30, len(data)]))
        filling = random.choice(
            [random.randbytes(8), bytes(300), b"\xff\xfe", b"01" * 4, data[:40]]
        )
        data[start : start + random.choice([0, 1, 8, 999])] = filling[
            : random.choice([0, 1, 2, 300])
        ]
    return bytes(data)


@pytest.mark.parametrize("name", CODES)
def test_mangled_files_give_the_data_or_one_sentence(name):
    random, data, refused = Random(name), noise(40), 0
    for text in (False, True):
        encoded = encode_bytes(name, data, text=text)
        for _ in range(150):
            try:
                assert decode_bytes(mangled(random, encoded), code=name if text else None) == data
            except (Damaged, InputError) as error:
                assert str(error).isprintable()
                refused += 1
    assert refused > 200
