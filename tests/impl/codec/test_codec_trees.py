"""Files of the family `tree`. A packed one stores its tree, so it never depends on the search."""

import io
import struct
from pathlib import Path

import codec_reference
import pytest
from codec_samples import flipped, noise

from dkproof import Constraint, Damaged, InputError, decode_bytes, encode_bytes, encode_file
from dkproof.impl.codec.container import read_channel
from dkproof.impl.codec.fixed_biases import fixed_biases
from dkproof.impl.codes import PaperCode, load_code
from dkproof.impl.trees import search
from dkproof.impl.trees.constructions import chain_parts
from dkproof.impl.trees.weights import rounded_biases

GOLDEN = Path(__file__).parent / "golden"
MESSAGE = (GOLDEN / "message.bin").read_bytes()
FILES = {
    "tree-1-7.dk": "tree:1,7",
    "tree-3-13-after.dk": "tree:3,13,after",
    "tree-8-22.dk": "tree:8,22",
    "tree-2-8.txt": "tree:2,8",
}
NAMED = codec_reference.header(b"tree:1,7")


@pytest.mark.parametrize(("file", "name"), FILES.items())
def test_golden_files_are_read_and_written_again(file, name):
    stored, text = (GOLDEN / file).read_bytes(), file.endswith(".txt")
    assert decode_bytes(stored, code=name) == MESSAGE
    assert encode_bytes(name, MESSAGE, text=text) == stored


@pytest.mark.parametrize("name", [*FILES.values(), "tree:0,40", "tree:40,81"])
def test_an_encoder_that_follows_the_manual_matches(name):
    code, data = load_code(name), noise(203)
    assert encode_bytes(code, data) == codec_reference.packed(code, fixed_biases(code), data)


def test_a_packed_file_is_read_without_the_search(monkeypatch):
    monkeypatch.setattr(search, "best_tree", None)
    assert decode_bytes((GOLDEN / "tree-8-22.dk").read_bytes()) == MESSAGE


def test_a_file_with_another_tree_opens_and_a_text_is_refused():
    with rounded_biases(Constraint(1, 7), 7) as rounded:
        tree = search.with_streams(chain_parts(7), rounded)
    other = PaperCode("tree", Constraint(1, 7), given_tree=tree)
    assert decode_bytes(encode_bytes(other, MESSAGE), code="tree:1,7") == MESSAGE
    with pytest.raises(Damaged):
        decode_bytes(encode_bytes(other, MESSAGE, text=True), code="tree:1,7")


def test_the_tree_is_not_read_as_channel_bits():
    packed = b"".join(read_channel(io.BytesIO(encode_bytes("tree:1,7", MESSAGE))))
    text = encode_bytes("tree:1,7", MESSAGE, text=True).strip()
    assert packed == int(text, 2).to_bytes(len(text) // 8)


def test_every_flip_and_cut_in_the_tree_is_damage():
    stored = encode_bytes("tree:1,7", b"Hi")
    for bit in range(8 * len(NAMED), 8 * (len(NAMED) + 2 + 2 * 13 + 4)):
        for spoilt in (flipped(stored, bit), stored[: bit // 8]):
            with pytest.raises(Damaged, match=r"fails its checksum|cut short in its header"):
                decode_bytes(spoilt)


S = 0x8000


@pytest.mark.parametrize(
    ("entries", "message"),
    [([], "not a tree"), ([0], "not a tree"), ([S, 0], "not a tree"), ([S, 0, 0], "not a tree"),
     ([S, 0, 1, 2], "not a tree"), ([S + 1, 0, 1], "not a tree"), ([S, 0, 32767], "not a tree"),
     ([S, 0, 1], "does not reach the capacity"),
     ([S, 0, S, 1, S, 2, S, 3, S, 4, S, 5, 6], "does not reach the capacity")],
)  # fmt: skip
def test_an_impossible_tree_is_named(entries, message):
    tree = codec_reference.tree_section(struct.pack(f">{len(entries)}H", *entries))
    with pytest.raises(InputError, match=f"header names the code tree:1,7, but .*{message}"):
        decode_bytes(NAMED + tree + b"UU")


@pytest.mark.parametrize("data", [noise(2**17), bytes(2**17)], ids=["noise", "zeros"])
def test_a_file_is_carried_within_a_thousandth_of_capacity(data):
    summary = encode_file("tree:1,7", io.BytesIO(data), io.BytesIO())
    assert summary.ideal_rate == summary.capacity
    assert 99.9 < summary.efficiency < 100
