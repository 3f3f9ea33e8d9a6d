import io

import pytest
from codec_samples import BLOCK, CODES, noise
from hypothesis import given
from hypothesis import strategies as st

from dkproof.impl.codec.container import MAGIC, read_channel
from dkproof.impl.codec.files import decode_bytes, decode_file, encode_bytes, encode_file
from dkproof.impl.codes import load_code
from dkproof.impl.paper.families import CHAINS, FAMILIES
from dkproof.runtime.errors import InputError

EXTREMES = [
    "stuffing:0,2048",
    "stuffing:2047,2048,after",
    "stuffing:2048,inf",
    "multi-dt:0,2048",
    "chain:1500,1600,after",
]


@st.composite
def small_codes(draw):
    family, d, n = (
        draw(st.sampled_from(FAMILIES)),
        draw(st.integers(0, 26)),
        draw(st.integers(1, 9)),
    )
    k = d + n if family in CHAINS else draw(st.sampled_from([d + n, "inf"]))
    index = f",{draw(st.integers(0, n))}" if family == "sliding" else ""
    return load_code(f"{family}:{d},{k}{index}{draw(st.sampled_from(['', ',after']))}")


class Trickle(io.RawIOBase):
    """An unseekable file that moves three bytes at a time, as a raw pipe may."""

    def __init__(self, data=b""):
        self.data = bytearray(data)

    def read(self, size):
        taken = self.data[: min(size, 3)]
        del self.data[: len(taken)]
        return bytes(taken)

    def write(self, data):
        self.data += data[:3]
        return len(data[:3])


@given(small_codes(), st.binary(max_size=200))
def test_any_data_comes_back_and_obeys_the_constraint(code, data):
    text = encode_bytes(code, data, text=True)
    line = text.decode().strip()
    assert code.constraint.allows(line)
    assert code.encode(code.decode(line)) == line
    assert decode_bytes(text, code=code) == data
    assert decode_bytes(encode_bytes(code, data)) == data


@pytest.mark.parametrize("name", CODES + EXTREMES)
def test_the_smallest_files(name):
    for data in (b"", b"\0", b"\xff", bytes(7), bytes(8), bytes(9)):
        assert decode_bytes(encode_bytes(name, data)) == data


@pytest.mark.parametrize("size", [BLOCK - 1, BLOCK, BLOCK + 1, 7 * BLOCK + 5])
def test_sizes_around_a_block(size):
    assert decode_bytes(encode_bytes("sliding:1,3,2", noise(size))) == noise(size)


@pytest.mark.parametrize("name", ["chain:2,7", "flipping:1,4,after"])
def test_the_constraint_holds_across_frames(name):
    constraint, line = load_code(name).constraint, encode_bytes(name, noise(BLOCK + 9), text=True)
    assert b"0" * (constraint.k + 1) not in line
    assert not any(b"1" + b"0" * run + b"1" in line for run in range(constraint.d))


def test_a_packed_file_is_a_header_and_the_same_bits():
    packed = encode_bytes("sliding:2,5", noise(99))
    bits = "".join(f"{byte:08b}" for chunk in read_channel(Trickle(packed)) for byte in chunk)
    assert bits + "\n" == encode_bytes("sliding:2,5", noise(99), text=True).decode()
    assert packed.startswith(MAGIC + b"\x01\x0dsliding:2,5,3")
    assert len(packed) == 27 + len(bits) // 8


@pytest.mark.parametrize("text", [False, True])
def test_files_that_move_a_few_bytes_at_a_time(text):
    line, data = Trickle(), Trickle()
    sent = encode_file("chain:1,7", Trickle(noise(50)), line, text=text)
    assert decode_file(line, data, code="chain:1,7") == sent
    assert data.data == noise(50)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("gap", ["", "\r\n", "\r", " ", "\n\n\t", "\xa0"])
def test_a_text_reads_the_same_however_it_is_saved(encoding, gap):
    line = encode_bytes("chain:1,7", b"data", text=True).decode().strip()
    saved = gap + gap.join(line[start : start + 7] for start in range(0, len(line), 7)) + gap
    for source in (io.BytesIO, Trickle):
        data = io.BytesIO()
        decode_file(source(saved.encode(encoding)), data, code="chain:1,7")
        assert data.getvalue() == b"data"


def test_progress_counts_up_to_the_size_of_the_file(tmp_path):
    (tmp_path / "in").write_bytes(bytes(BLOCK + 5))
    seen = []
    encode_file(CODES[0], tmp_path / "in", tmp_path / "out", progress=lambda *at: seen.append(at))
    assert sorted(set(seen)) == [(BLOCK, BLOCK + 5), (BLOCK + 5, BLOCK + 5)]


def test_a_code_with_no_transformer_is_refused():
    with pytest.raises(InputError, match="mfm has no distribution transformer"):
        encode_bytes("mfm", b"")
