import numpy as np
import pytest
from codec_samples import BLOCK, CODES, noise
from hypothesis import given
from hypothesis import strategies as st

from dkproof.impl.codec.errors import Damaged
from dkproof.impl.codec.files import encode_bytes
from dkproof.impl.codec.stages import constrain, transform, unconstrain, untransform
from dkproof.impl.codes import load_code
from dkproof.runtime.errors import InputError, Rejected

cuts = st.lists(st.integers(0, 300), max_size=6).map(sorted)


def digits(bits):
    return "".join(map(str, bits.tolist()))


@pytest.mark.parametrize("name", CODES)
def test_the_two_stages_make_the_whole_codec(name):
    biased = transform(name, noise(500))
    line = constrain(name, biased)
    assert digits(line) == encode_bytes(name, noise(500), text=True).decode().strip()
    assert np.array_equal(unconstrain(name, np.packbits(line).tobytes()), biased)
    assert untransform(name, biased) == noise(500)


@given(st.sampled_from(CODES), st.binary(max_size=80), cuts)
def test_the_transformer_takes_chunks_of_any_sizes(name, data, places):
    biased = np.concatenate(list(transform(name, np.split(np.frombuffer(data, np.uint8), places))))
    assert np.array_equal(biased, transform(name, data))
    assert b"".join(untransform(name, np.split(biased.astype(bool), places))) == data


@given(st.sampled_from([*CODES, "mfm", "rll17", "usb"]), st.text("01", max_size=300), cuts)
def test_the_constrained_encoder_takes_chunks_of_any_sizes(name, data, places):
    code, bits = load_code(name), np.array(list(map(int, data)))
    line = np.concatenate(list(constrain(code, np.split(bits, places))))
    assert digits(line) == code.encode(data)
    restored = np.concatenate(list(unconstrain(code, np.split(line, places))))
    assert digits(restored) == code.decode(digits(line))


def test_output_comes_before_the_input_ends():
    read = []
    chunks = (read.append(number) or bytes(BLOCK) for number in range(1000))
    assert next(untransform("chain:1,7", transform("chain:1,7", chunks))) == bytes(BLOCK)
    assert len(read) < 16


def test_a_buffer_may_be_filled_again():
    def chunks(buffer):
        for value in range(3):
            buffer[:] = bytes([value]) * 4
            yield buffer

    biased = transform("chain:1,7", chunks(bytearray(4)))
    assert b"".join(untransform("chain:1,7", biased)) == bytes([0] * 4 + [1] * 4 + [2] * 4)


def test_damage_is_noticed_by_each_stage():
    with pytest.raises(Damaged):
        untransform("chain:1,7", transform("chain:1,7", b"hello")[:-1])
    with pytest.raises(Rejected):
        unconstrain("chain:1,7", np.array([0, 1, 1]))


@pytest.mark.parametrize(
    ("stage", "data", "message"),
    [
        (constrain, np.array([0, 2]), "only 0 and 1"),
        (untransform, np.zeros((2, 2)), "one dimension"),
        (transform, np.array([1, 2]), "uint8"),
        (constrain, "0101", "not str"),
        (transform, [1, 2], "not int"),
    ],
)
def test_input_of_another_kind_is_refused(stage, data, message):
    with pytest.raises(InputError, match=message):
        list(stage("chain:1,7", data))
