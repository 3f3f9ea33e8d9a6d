"""The built-in line codes against known answers, and control symbols in files and in data."""

import re
import tomllib

import pytest
from tables import table_code

from dkproof import InputError, Rejected, load_code
from dkproof.spec.code_file import CLASSIC_CODES, code_file_text


@pytest.mark.parametrize(
    ("name", "data", "line"),
    [
        ("8b10b", "<K28.5>10110101<K28.5>11110001", "0011111010 1010101010 1100000101 1000110111"),
        ("8b10b", "<K28.7>00001100", "0011111000 0011011011"),
        ("8b10b:start=plus", "<K28.5>", "1100000101"),
        ("tmds", "0000000000000000<C0>11111111", "0000000010 1111111111 0010101011 0000000001"),
        ("4b5b", "<J><K>01011111<T><R>", "11000 10001 01011 11101 01101 00111"),
        ("manchester", "01", "10 01"),
        ("biphase-mark", "0110", "11 01 01 00"),
        ("gcr-apple62", "000000011111111111", f"{0x96D3FF:b}"),
        ("hdlc-framed", "<FLAG>11111<FLAG>", "01111110 111110 01111110"),
        ("mfm-ibm", "<A1><C2>0", f"{0x44895224:032b}10"),
    ],
)
def test_known_lines_in_chunks_of_any_size(name, data, line):
    code, line = load_code(name), line.replace(" ", "")
    assert (code.encode(data), code.decode(line)) == (line, data)
    encoding, decoding = code.encoding(), code.decoding()
    assert "".join(map(encoding.feed, data)) + encoding.finish() == line
    pieces = [*map(decoding.feed, line), decoding.finish()]
    assert "".join(pieces) == data
    assert all(piece.count("<") == piece.count(">") for piece in pieces)


def test_the_derived_tables_have_their_published_sizes():
    def codewords(tables):
        return len({row.output for rows in tables for row in rows.values()})

    table = load_code("8b10b").transducer
    assert (codewords(table.rows), codewords(table.all_rows)) == (440, 464)
    assert [codewords([rows]) for rows in table.all_rows] == [268, 268]
    table = load_code("tmds").transducer
    assert (len(table.rows), codewords(table.rows)) == (9, 460)


@pytest.mark.parametrize("name", CLASSIC_CODES)
def test_a_printed_code_file_reads_back(name):
    document = tomllib.loads(CLASSIC_CODES[name].read_text())
    assert tomllib.loads(code_file_text(document)) == document
    assert table_code(**document).transducer == load_code(name).transducer


def test_a_variant_loads_by_its_name():
    code = load_code("8b10b").with_symbols(["k28.5", "<K28.1>"]).starting_at("plus")
    assert code.name == "8b10b:start=plus:symbols=K28.1,K28.5"
    assert load_code(code.name).transducer == code.transducer
    assert code.control == {"K28.1": 0x3C, "K28.5": 0xBC}
    with pytest.raises(Rejected):
        code.decode("1100000111")


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("8b10b", "<K28.9>", "unknown symbol '<K28.9>'; did you mean"),
        ("8b10b", "1010<K28.5>1010", "the symbol <K28.5> stands inside a data word"),
        ("8b10b", "<K28.5", "ends inside the symbol '<K28.5'"),
        ("8b10b", "K28.5", "has 'K' at column 1"),
        ("8b10b:symbols=K28.5", "<K28.7>", "unknown symbol '<K28.7>'"),
        ("8b10b:symbols=K99", "", "symbols has the unknown symbol '<K99>'"),
        ("8b10b:start=plsu", "", "reaches no state 'plsu'; did you mean plus"),
        ("mfm", "01<A1>", "unknown symbol '<A1>'; no control symbols"),
        ("stuffing:1,3", "<A1>", "unknown symbol '<A1>'; no control symbols"),
    ],
)
def test_wrong_data_is_refused_by_name(name, data, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_code(name).encode(data)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("FLAG = 0", "FLAG = -1", "'FLAG' of [control] must have a whole number"),
        ("FLAG = 0", "FLAG = 0\nIDLE = 0", "FLAG and IDLE of [control] have one value"),
        ("FLAG = 0", "FLAG = 0\nK28.5 = 1", "[states.ones0] has no row for the symbol <K28.5>"),
        ("FLAG = 0", '"A B" = 0', "'A B' of [control] must be 1 to 32 letters"),
        ('["FLAG"]', '["FLAP"]', "of [marks] has the unknown symbol '<FLAP>'"),
        ('["FLAG"]', "7", "must list control symbols"),
        ('"01111110" =', '"7E" =', "the pattern '7E' of [marks] has '7'"),
        ('"<FLAG>"', '"<FLAP>"', "[states.ones0] has the unknown symbol '<FLAP>'"),
        ('"<FLAG>"', '"1<FLAG>"', "a symbol cannot stand inside a data word"),
        ('"<FLAG>"', '"FLAG"', "the data word 'FLAG' of [states.ones0] has 'F'"),
    ],
)
def test_a_wrong_file_is_refused_by_name(right, wrong, message):
    text = CLASSIC_CODES["hdlc-framed"].read_text().replace(right, wrong, 1)
    with pytest.raises(InputError, match=re.escape(message)):
        table_code(**tomllib.loads(text))


def test_a_value_may_be_in_quotes_and_a_dotted_name_need_not_be():
    text = CLASSIC_CODES["hdlc-framed"].read_text().replace("FLAG", "K28.5")
    document = tomllib.loads(text.replace("K28.5 = 0", 'K28.5 = "0xBC"'))
    assert table_code(**document).control == {"K28.5": 0xBC}
