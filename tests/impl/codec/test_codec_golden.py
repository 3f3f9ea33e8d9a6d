"""Format version 1 is kept for ever. If a test here fails, mend the code, never the golden file."""

import json
from hashlib import sha256
from pathlib import Path

import codec_reference
import mpmath
import pytest
from codec_samples import BLOCK, CODES, noise

from dkproof.impl.codec.files import decode_bytes, encode_bytes
from dkproof.impl.codec.fixed_biases import fixed_biases
from dkproof.impl.codes import load_code
from dkproof.impl.paper.chains import cuts_of
from dkproof.impl.paper.families import CHAINS, FAMILIES

GOLDEN = Path(__file__).parent / "golden"
PINNED = json.loads((GOLDEN / "version-1.json").read_text())
MESSAGE = (GOLDEN / "message.bin").read_bytes()


def test_the_golden_files_cover_every_family():
    assert {load_code(name).family for name in PINNED["files"].values()} == set(FAMILIES)


@pytest.mark.parametrize(("file", "name"), PINNED["files"].items())
def test_golden_files_are_read_and_written_again(file, name):
    stored, text = (GOLDEN / file).read_bytes(), file.endswith(".txt")
    assert decode_bytes(stored, code=name if text else None) == MESSAGE
    assert encode_bytes(name, MESSAGE, text=text) == stored


@pytest.mark.parametrize(("name", "digest"), PINNED["sha256 of two blocks and a byte"].items())
def test_long_files_keep_their_bits(name, digest):
    assert sha256(encode_bytes(name, noise(2 * BLOCK + 1))).hexdigest() == digest


@pytest.mark.parametrize(("name", "biases"), PINNED["biases"].items())
def test_biases_stay(name, biases):
    assert list(fixed_biases(load_code(name))) == biases


@pytest.mark.parametrize(("family", "digest"), PINNED["sha256 of every chain"].items())
def test_every_chain_stays(family, digest):
    chains = [CHAINS[family](size) for size in range(2, 2050)]
    assert sha256(repr(chains).encode()).hexdigest() == digest


def test_a_block_is_cut_at_the_smallest_size_that_fits():
    assert cuts_of((1, 2, 3, 4, 7)) == {2: 1, 3: 1, 4: 1, 7: 3}


@mpmath.workdps(40)
def test_biases_agree_with_another_library():
    x = mpmath.findroot(lambda x: x**2 + x**3 + x**4 - 1, 0.7)
    assert fixed_biases(load_code("sliding:1,3,2")) == (round(x * 2**32),)

    x = mpmath.findroot(lambda x: sum(x**length for length in range(1, 13)) - 1, 0.5)
    shares = [1 / (1 + x**4 + x**8), 1 / (1 + x**4), 1 / (1 + x**2), 1 / (1 + x)]
    assert fixed_biases(load_code("interleaved:0,11")) == tuple(round(p * 2**32) for p in shares)

    def stuffing_rate(p):
        entropy = -p * mpmath.log(p) - (1 - p) * mpmath.log(1 - p)
        return entropy * (1 + p) / (2 * (1 - p) + 3 * p * (1 - p) + 4 * p**2)

    best = mpmath.findroot(lambda p: mpmath.diff(stuffing_rate, p), 0.5)
    assert fixed_biases(load_code("stuffing:1,3")) == (round(best * 2**32),)


@pytest.mark.parametrize(
    ("name", "size"),
    [*((name, size) for name in [*CODES, "chain:0,40"] for size in (0, 203)), (CODES[2], BLOCK)],
)
def test_an_encoder_that_follows_the_manual_matches(name, size):
    code, data = load_code(name), noise(size)
    assert encode_bytes(code, data) == codec_reference.packed(code, fixed_biases(code), data)
