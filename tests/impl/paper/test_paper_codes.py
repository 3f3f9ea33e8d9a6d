from contextlib import suppress
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from tables import all_inputs, walk

from dkproof import InputError, Rejected, load_code
from dkproof.impl.paper.families import FAMILIES


@st.composite
def code_names(draw):
    family, d, n = (
        draw(st.sampled_from(FAMILIES)),
        draw(st.integers(0, 20)),
        draw(st.integers(1, 40)),
    )
    k = "inf" if family in FAMILIES[:3] and draw(st.integers(0, 5)) == 0 else d + n
    index = f",{draw(st.integers(0, n))}" if family == "sliding" else ""
    return f"{family}:{d},{k}{index}{draw(st.sampled_from(['', ',after']))}"


DATA = st.lists(st.integers(0, 45).map("0".__mul__) | st.text("01", max_size=12)).map("".join)
CUTS = st.lists(st.integers(0, 200))


def in_chunks(stream, bits, cuts):
    chunks = [bits[start:stop] for start, stop in pairwise([0, *sorted(cuts), None])]
    return "".join(map(stream.feed, chunks)) + stream.finish()


@given(code_names(), DATA, CUTS, CUTS)
def test_round_trip_in_random_chunks(name, data, data_cuts, line_cuts):
    code = load_code(name)
    line = in_chunks(code.encoding(), data, data_cuts)
    assert code.name == name
    assert line == code.encode(data)
    assert code.constraint.allows(line)
    assert in_chunks(code.decoding(), line, line_cuts) == data + code.transducer.padding(data)


def phrases(d, *words):
    return {word: "0" * (d + r) + "1" for r, word in enumerate(words)}


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("stuffing:1,3", phrases(1, "1", "01", "00")),
        ("flipping:1,3", phrases(1, "1", "00", "01")),
        ("sliding:1,3,2", phrases(1, "00", "1", "01")),
        ("flipping:1,2", phrases(1, "0", "1")),
        ("sliding:2,6,2", phrases(2, "1", "01", "0000", "001", "0001")),
        ("sliding:1,3,2,after", {"00": "10", "1": "010", "01": "0010"}),
        ("stuffing:2,inf", {"0": "0", "1": "001"}),
        ("sliding:2,inf,7,after", {"0": "0", "1": "100"}),
        ("interleaved:1,8", phrases(1, *(f"{r:03b}" for r in range(8)))),
        ("interleaved:0,11", phrases(0, *(f"{r:03b}" for r in (*range(4), *range(8, 16))))),
        ("multi-dt:1,4", phrases(1, "0", "10", "110", "111")),
        ("chain:0,4", phrases(0, "0", "100", "101", "110", "111")),
    ],
)
def test_every_short_input_and_line_follows_the_table(name, table):
    code = load_code(name)
    document = {"start": "s", "states": {"s": {word: [bits, "s"] for word, bits in table.items()}}}
    for data in all_inputs(10):
        assert code.encode(data) == walk(document, data)[1]
    messages = {"": ""}
    for _ in range(10):
        messages |= {
            line + bits: data + word
            for line, data in messages.items()
            for word, bits in table.items()
            if len(line + bits) <= 10
        }
    for line in all_inputs(10):
        if line in messages:
            assert code.decode(line) == messages[line]
        else:
            with pytest.raises(Rejected):
                code.decode(line)


def test_names_are_read_as_people_type_them():
    assert load_code(" Sliding: 2, 5 ,AFTER").name == "sliding:2,5,3,after"
    assert load_code("MFM").name == "mfm"


@given(st.lists(st.sampled_from([*FAMILIES, "mfm", *":,,-0123 \0²", "inf", "after", ".toml"])))
def test_any_name_loads_or_is_refused(pieces):
    for name in ("".join(pieces), "stuffing:" + "".join(pieces)):
        with suppress(InputError):
            assert load_code(load_code(name).name).name == load_code(name).name
