"""Wide modules, sliding-block decoders and accumulator codes, in Verilator's lint and in Icarus."""

import random

import pytest
from verilog_codes import code_named, wide_frames
from verilog_simulation import lint, needs_icarus, needs_verilator, port_width, simulate

from dkproof import InputError, Rejected, emit_rtl

WIDE = [
    ("accumulator:2,10", 1),
    ("accumulator:2,10", 8),
    ("accumulator:0,2", 5),
    ("table:1,7", 3),
    ("table:1,7", 9),
    ("table:1,7", 6),
    ("table:0,3", 1),
    ("table:memory", 4),
    ("table:endless", 4),
    ("mfm", 8),
    ("8b10b", 20),
    ("rll27-ibm", 8),
    ("usb", 3),
    ("sliding:2,5", 8),
    ("interleaved:0,11", 4),
]


def decoded(code, line):
    try:
        return code.decode(line)
    except Rejected:
        return None


def assert_agrees_with_python(code, folder):
    rng = random.Random(1)
    data = wide_frames(code, folder, rng)
    lines = [code.encode(message) for message in data]
    assert [f.output for f in simulate(folder, "encoder", data, control=code.control)] == lines

    source = (folder / "decoder.v").read_text()
    lane = port_width(source, "in_data") // port_width(source, "in_keep")
    places = [(line, rng.randrange(len(line))) for line in lines]
    lines += [line[:n] + "10"[int(line[n])] + line[n + 1 :] for line, n in places]
    lines += [line[: (n // lane + 1) * lane] for line, n in places]
    rng.shuffle(lines)
    received = simulate(folder, "decoder", lines, control=code.control)
    expected = [decoded(code, line) for line in lines]
    assert [None if frame.error else frame.output for frame in received] == expected
    assert not any("!" in frame.output or "x" in frame.output for frame in received)


@needs_icarus
@needs_verilator
@pytest.mark.parametrize(("name", "width"), WIDE)
def test_the_modules_are_clean_and_agree_with_python(name, width, tmp_path):
    code = code_named(name, tmp_path)
    source = emit_rtl(code, tmp_path, width)[0].read_text()
    assert port_width(source, "out_data") == width
    assert lint(tmp_path, "encoder") == lint(tmp_path, "decoder") == ""
    assert_agrees_with_python(code, tmp_path)


@needs_icarus
@pytest.mark.parametrize(("name", "width"), [WIDE[1], WIDE[4], WIDE[11]])
def test_a_word_goes_out_in_every_cycle_and_nearly_always_comes_in(name, width, tmp_path):
    code = code_named(name, tmp_path)
    emit_rtl(code, tmp_path, width)
    data = f"{random.Random(2).getrandbits(4800):04800b}"
    (sent,) = simulate(tmp_path, "encoder", [data], busy=0)
    (received,) = simulate(tmp_path, "decoder", [sent.output], busy=0)
    words = len(sent.output) / width
    assert sent.done_at < words + 6
    assert received.output.startswith(data)
    assert received.done_at < 1.01 * words + 6


@needs_icarus
@pytest.mark.parametrize(("name", "spread"), [("table:1,7", 6), ("accumulator:2,10", 30)])
def test_these_decoders_flag_a_wrong_bit_and_go_on(name, spread, tmp_path):
    code = code_named(name, tmp_path)
    emit_rtl(code, tmp_path, 6)
    data = f"{random.Random(3).getrandbits(240):0240b}"
    line = code.encode(data)
    places = [n for n in range(100, 200) if line[n - 1 : n + 1] == "10"]
    for frame in simulate(tmp_path, "decoder", [f"{line[:n]}1{line[n + 1 :]}" for n in places]):
        wrong = [
            n for n, pair in enumerate(zip(frame.output, data, strict=True)) if len({*pair}) > 1
        ]
        assert frame.error
        assert not wrong or wrong[-1] - wrong[0] < spread


@pytest.mark.parametrize(
    ("name", "width", "message"),
    [
        ("mfm", 3, "a multiple of the 2 bits of a codeword of mfm, such as 4"),
        ("8b10b", 1, "a multiple of the 10 bits"),
        ("usb", 0, "from 1 to 256, not '0'"),
        ("usb", True, "from 1 to 256"),
        ("accumulator:2,10", 33, "from 1 to 32"),
        ("hdlc-framed", 8, "its width must be 1"),
        ("stuffing:100,200", 64, "past the limit of 4,096"),
    ],
)
def test_a_width_that_cannot_be_is_refused(name, width, message, tmp_path):
    with pytest.raises(InputError, match=message):
        emit_rtl(code_named(name, tmp_path), tmp_path / "out", width)
    assert not (tmp_path / "out").exists()
