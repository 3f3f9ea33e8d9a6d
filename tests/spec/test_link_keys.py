import re
import tomllib
from itertools import product
from random import Random

import pytest

from dkproof import InputError
from dkproof.spec.link.frame import END, parse_frame
from dkproof.spec.link.keys import FillSet, read_link

CRC = '\nfields.C.crc = "CRC-32"'


def link(text):
    return read_link(tomllib.loads(text), ["A", "B", "K28.5"], ["minus", "plus"])


def expression(random, depth):
    if depth == 0:
        return random.choice(["0", "1", "10"]) + random.choice(["", "", "?", "+", "*"])
    parts = [expression(random, random.randrange(depth)) for _ in range(random.randint(1, 3))]
    return f"({random.choice([' ', ' | ']).join(parts)}){random.choice(['', '?', '+', '*'])}"


def headers(frame, longest):
    pending, found = {("", at) for at in frame.first}, set()
    while pending:
        bits, at = pending.pop()
        if at == frame.data:
            found.add(bits)
        elif len(bits := bits + frame.parts[at].text) <= longest:
            pending |= {(bits, to) for to in frame.follows[at]}
    return found


def test_random_frames_mean_what_regular_expressions_do():
    random, verdicts = Random(0), set()
    lines = ["".join(bits) for size in range(7) for bits in product("01", repeat=size)]
    for _ in range(150):
        text = expression(random, 2)
        pattern = re.compile(text.replace("10", "(10)").replace(" ", ""))
        frame = parse_frame(f"{text} DATA", [], {})
        expected = set(filter(pattern.fullmatch, lines))
        assert headers(frame, 6) == expected, text
        assert frame.follows[frame.data] == (END,)
        assert sum(frame.parts[at].size for at in frame.shortest) == min(map(len, expected))
        ambiguous = any(a != b and a.startswith(b) for a in expected for b in expected)
        verdicts.add(ambiguous)
        if ambiguous:
            with pytest.raises(InputError, match="could begin in two places"):
                link(f'frame = "{text} DATA"')
        else:
            assert link(f'frame = "{text} DATA"').frame.parts == frame.parts
    assert verdicts == {False, True}


@pytest.mark.parametrize(
    "frame",
    ["0+ 1 data", "(<A> 01)+ <B> DATA <A> <b>?", "DATA 1 0*", "<A>*DATA<A>*", "(0|11) (DATA)"],
)
def test_frames_with_one_reading_are_taken(frame):
    assert link(f'frame = "{frame}"').frame.text == frame


def test_a_crc_covers_what_it_names_before_it():
    text = 'frame = "<A> 11111011 H DATA P c 11111011 <B>"\nfields.H.any = 8\nfields.P.pad = 64'
    frame = link(f'{text}{CRC}\nfields.C.over = ["data p", "11111011"]').frame
    assert frame.covered == {"C": {1, 3, 4}}
    assert frame.has_choice


def test_by_default_a_crc_covers_the_padding_too_and_numbers_may_be_quoted():
    frame = link(f'frame = "DATA P C"\nfields.P.pad = "0x40"{CRC}').frame
    assert (frame.covered, frame.fields["P"].bits) == ({"C": {0, 1}}, 64)


def test_fill_is_symbols_or_sets_of_words_by_state():
    assert link('fill = ["k28.5", "<A>"]').fill == (FillSet(("K28.5",)), FillSet(("A",)))
    assert link('fill.plus = ["<A> 10"]').fill == (FillSet(("A", 1, 0), "plus"),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('frame = "0+ DATA"', "ambiguous: '0' at column 1 could also be data, so DATA could begin"),
        (f'frame = "DATA C? <A>"{CRC}', "'C' at column 6 could also be data, so DATA could end"),
        ('frame = "<A> (11 <A>)? DATA <A>?"', "ambiguous: '11' at column 6"),
        ('frame = "<A> 1? DATA"', "ambiguous: '1' at column 5"),
        ('frame = "(<A> DATA"', "'(' at column 1, which needs items and then a )"),
        ('frame = "() DATA"', "'(' at column 1, which needs items"),
        ('frame = "DATA <A>)"', "')' at column 9, with no ( before it"),
        ('frame = "(<A> |) DATA"', "'|' at column 6, which needs items on both sides"),
        ('frame = "<A> DATA | <B>"', "'|' at column 10, but DATA must come just once"),
        ('frame = "(<A> DATA)+"', "'+' at column 11, but DATA must come just once"),
        ('frame = "<A>++ DATA"', "'+' at column 5, which is no item"),
        ('frame = "0x55 DATA"', "'0x55' at column 1, which is no item"),
        ('frame = "A DATA"', "did you mean <A>"),
        ('frame = "DATA DATA"', "must have DATA once"),
        ('frame = "<Z> DATA"', "unknown symbol '<Z>'"),
        (f'frame = "{"(" * 99}"', "past the limit of 32 groups"),
        (f'frame = "{"<A>? " * 800} DATA"', "too many choices"),
        ("frame = 3", "frame must be a string"),
        (f'frame = "DATA (C <A>)+"{CRC}', "but C must come just once"),
        (f'frame = "DATA C C"{CRC}', "'C' at column 8 a second time"),
        (f'frame = "C DATA"{CRC}', "fields.C.over has 'DATA', and the frame has none before C"),
        (f'frame = "DATA"{CRC}', "fields.C is not in the frame"),
        (f'frame = "<A> DATA C"{CRC}\nfields.C.over = "<A>"', "has no bits to sum"),
        (f'frame = "101 DATA C"{CRC}\nfields.C.over = "101"', "not whole groups of the 8 bits"),
        ('frame = "P DATA"\nfields.P.pad = 8', "padding must come after DATA"),
        ("fields.P = { pad = 8, any = 8 }", "fields.P must have just one of crc, pad and any"),
        ("fields.P = { pad = 8, over = 'DATA' }", "fields.P.over belongs to a crc"),
        ("fields.P.any = true", "fields.P.any must be a whole number from 1 to 1,024"),
        ("fields.data.any = 1", "a field cannot be named 'data'"),
        ("fields.C.crc = 'CRC-32/HDLC'", "did you mean CRC-32/ISO-HDLC"),
        ("fields.C.crc = 'CRC-5/USB'", "give reflect = false"),
        ("fields.C.crc = { width = 16 }", "the key fields.C.crc.polynomial is missing"),
        ("fields.C.crc = { width = 16, polynomial = 0x11021 }", "less its highest term"),
        ("fields.C.crc = { width = 16, polynomial = 0x8408 }", "write it unreflected"),
        ("fields.C.crc = { name = 'CRC-32', init = 0 }", "unknown key 'init'"),
        ("fill = ['0101']", "needs a symbol to be told from data"),
        ("fill = ['<A>+ 01']", "takes only bits and <NAME>"),
        ("fill.minor = ['A']", "did you mean minus"),
        ("scrambler = { kind = 'additive', taps = [7] }", "the key scrambler.seed is missing"),
        ("scrambler = { kind = 'additive', taps = [7], seed = 0 }", "changes nothing"),
        ("scrambler = { kind = 'additive', taps = [7], seed = 128 }", "up to 7 bits"),
        ("scrambler = { kind = 'additive', taps = [0, 7], seed = 1 }", "from 1 to 256"),
        ("scrambler = { kind = 'other', taps = [7], seed = 1 }", "scrambler.kind must be"),
    ],
    ids=lambda value: value[:40],
)
def test_an_error_names_its_place(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        link(text)
