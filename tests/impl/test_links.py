"""Code files with `code = NAME`, the ready ones, and 64b/66b in software."""

import re
import subprocess
import sys
from random import Random

import pytest
from gate_framers import ethernet, gigabit_sender, hdlc_sender, lowest_first, nibbles

import dkproof
from dkproof import InputError, Rejected, load_code

CRC = '\nfields.C.crc = "CRC-8/SMBUS"'


@pytest.fixture
def link(tmp_path):
    def load(text):
        (tmp_path / "link.toml").write_text(text)
        return load_code(tmp_path / "link.toml")

    return load


def highest_first(data):
    return "".join(f"{byte:08b}" for byte in data)


@pytest.mark.parametrize("size", [0, 1, 59, 60, 62])
def test_the_ready_links_agree_with_framers_built_on_zlib(size):
    data = Random(size).randbytes(size)
    padded = data.ljust(60, b"\0")
    fast = load_code("4b5b").encode(f"<J><K>{nibbles(ethernet(data)[1:])}<T><R>")
    assert load_code("100base-x").encode(nibbles(data)) == fast
    assert load_code("100base-x").decode("11111" + fast + "11111" * 3) == nibbles(padded)
    gigabit = gigabit_sender()(highest_first(data))
    assert load_code("1000base-x").decode(gigabit) == highest_first(padded)
    bits = lowest_first(data)
    assert load_code("hdlc-fcs").encode(bits) == hdlc_sender()(bits)


def test_a_usb_packet_has_the_crc_that_hosts_send():
    # GET_DESCRIPTOR for 64 bytes, which begins every enumeration.
    request = bytes.fromhex("8006000100004000")
    packet = b"\x80\xc3" + request + b"\xdd\x94"
    assert load_code("usb-data").encode(lowest_first(request)) == lowest_first(packet)


def test_a_frame_with_a_wrong_crc_or_no_padding_is_rejected():
    line = gigabit_sender(59)("")
    with pytest.raises(Rejected, match="lacks its padding"):
        load_code("1000base-x").decode(line)
    with pytest.raises(Rejected, match="a CRC is wrong"):
        load_code("hdlc-fcs").decode(hdlc_sender("not inverted")("00000000"))


def test_free_fields_are_zeros_and_any_bits_are_read_back(link):
    code = link(
        f'code = "none"\nframe = "H DATA C"\nfields.H.any = 8{CRC}\nfields.C.over = "H DATA"'
    )
    assert code.encode("1") == "00000000" + "1" + "00000111"
    assert code.decode(highest_first(b"123456789\xf4")) == highest_first(b"23456789")


def test_a_crc_may_leave_the_padding_out(link):
    code = link(f'code = "none"\nframe = "DATA P C"\nfields.P.pad = 4{CRC}\nfields.C.over = "DATA"')
    assert code.encode("10") == "1000" + "00001110"
    assert code.decode(code.encode("10")) == "1000"


def test_a_scrambler_takes_the_frame_too_and_lets_symbols_pass(link):
    scrambler = '\nscrambler = { kind = "self-synchronising", taps = [1], seed = 0 }'
    framed = link('code = "hdlc-framed"\nframe = "1 <FLAG> DATA"' + scrambler)
    assert framed.encode("0000001") == "1" + "01111110" + "11111010"
    assert framed.decode(framed.encode("0000001")) == "0000001"
    plain = link('code = "hdlc-framed"' + scrambler)
    assert plain.decode(plain.encode("1<FLAG>0")) == "1<FLAG>0"


def test_64b66b_is_scrambled_as_in_clause_49(link):
    scrambler = 'scrambler = { kind = "self-synchronising", taps = [39, 58], seed = 0 }'
    code = link(f'code = "64b66b"\nframe = "<S> DATA C <T>"{CRC}\n{scrambler}')
    line = code.encode("11110000" * 9)
    plain = load_code("64b66b").encode(code.framer.coded("11110000" * 9))
    assert (line[:2], line[66:68], len(line)) == ("10", "10", 132)
    sent = [0] * 58 + [int(bit) for bit in line[2:66] + line[68:]]
    back = [sent[n] ^ sent[n - 39] ^ sent[n - 58] for n in range(58, len(sent))]
    assert "".join(map(str, back)) == plain[2:66] + plain[68:]
    assert code.decode(line) == "11110000" * 9


def test_64b66b_pads_its_last_block_and_refuses_lanes_with_no_type():
    code = load_code("64b66b")
    assert code.decode(code.encode("10000000<t>")) == "10000000<T>" + "<I>" * 6
    assert code.decode(code.encode("1")) == "1".ljust(64, "0")
    with pytest.raises(InputError, match="no block type for the lanes DIIIIIII"):
        code.encode("00000000<I>")
    with pytest.raises(InputError, match="<T> stands inside a data word"):
        code.encode("0<T>")
    with pytest.raises(Rejected):
        load_code("64b66b:symbols=I").decode(code.encode("<E>"))


def test_the_inner_code_may_be_a_file_beside_the_link_and_take_tails(link, tmp_path):
    (tmp_path / "own.toml").write_text('d = 0\nk = 1\n[words]\n"0" = "10"\n"1" = "11"')
    assert link('code = "own.toml"\nframe = "1 DATA"').encode("0") == "1110"
    code = load_code("1000base-x:start=plus")
    assert (code.name, code.encode("")[:10]) == ("1000base-x:start=plus", "0010010111")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('code = "link.toml"', "which is a link itself"),
        ('code = "hdlc-fcs"', "which is a link itself"),
        ("code = 8", "code must be a name"),
        ('code = "fm"\nk = 3', "unknown key 'k'"),
        ('d = 0\nk = 1\nframe = "DATA"', 'with code = "NAME" in place of a table'),
        ('code = "8b10b"\nframe = "0101 <K28.5> DATA"', "column 6, where a word of 8 bits"),
        ('code = "8b10b"\nframe = "DATA 1"', "column 6, where a word of 8 bits"),
        (f'code = "rll27-ibm"\nframe = "DATA C"{CRC}', "do not show where their data ends"),
        (f'code = "64b66b"\nframe = "DATA C"{CRC}', "must end with a symbol"),
        ('code = "fm"\nframe = "DATA 1 P"\nfields.P.pad = 8', "padding right after DATA"),
        ('code = "fm"\nscrambler = { kind = "additive", taps = [1], seed = "any" }', "a number"),
        ('code = "8b10b"\nframe = "DATA <K28.5>"', "takes whole words of 8 bits, not 1"),
    ],
)
def test_a_link_that_no_program_could_keep_is_refused(link, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        link(text).encode("0")


@pytest.mark.parametrize("name", ["usb-data", "64b66b"])
def test_what_needs_a_table_says_so(name):
    with pytest.raises(InputError, match="needs a code's table"):
        dkproof.prove(name)


def test_loading_a_code_draws_in_no_search():
    script = "import sys, dkproof; dkproof.load_code('1000base-x'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "impl.codes.link_code" in loaded
    assert not re.search(r"impl\.(trees|rates|design)|codes\.framer|flint", loaded)
