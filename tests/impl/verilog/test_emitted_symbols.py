"""Emitted Verilog for codes with control symbols, in Verilator's lint and in Icarus."""

import random
from itertools import islice

import pytest
from tables import random_document
from verilog_codes import LINE_CODES, emitted_codes, write_code_file
from verilog_simulation import lint, needs_icarus, needs_verilator, port_width, simulate

from dkproof import InputError, Rejected, emit_rtl, load_code


def widths(folder, role):
    source = (folder / f"{role}.v").read_text()
    return port_width(source, "in_data"), port_width(source, "out_data")


def message(code, width, rng):
    data = ""
    for _ in range(rng.randint(1, 12)):
        if code.control and rng.random() < 0.3 and not code.transducer.padding(data):
            data += f"<{rng.choice(list(code.control))}>"
        else:
            data += f"{rng.getrandbits(width):0{width}b}"
    return data


def decoded(code, line, width):
    """What the Python decoder sends for whole beats until it rejects, and whether it does."""
    stream, sent = code.decoding(), ""
    try:
        for place in range(0, len(line), width):
            sent += stream.feed(line[place : place + width])
        return sent + stream.finish(), False
    except Rejected:
        return sent, True


def assert_agrees_with_python(code, folder):
    rng = random.Random(1)
    data = [message(code, widths(folder, "encoder")[0], rng) for _ in range(60)]
    lines = [code.encode(frame) for frame in data]
    sent = simulate(folder, "encoder", data, control=code.control)
    assert [frame.output for frame in sent] == lines

    lines = [line for line in lines if line]
    places = [(line, rng.randrange(len(line))) for line in lines]
    lines += [line[:n] + "10"[int(line[n])] + line[n + 1 :] for line, n in places]
    rng.shuffle(lines)
    received = simulate(folder, "decoder", lines, control=code.control)
    width = widths(folder, "decoder")[0]
    assert [frame[:2] for frame in received] == [decoded(code, line, width) for line in lines]


@needs_icarus
@needs_verilator
@pytest.mark.parametrize("name", [*LINE_CODES, "8b10b:start=plus:symbols=K28.5"])
def test_frames_agree_with_python_and_verilator_has_no_warning(name, tmp_path):
    emit_rtl(name, tmp_path)
    assert lint(tmp_path, "encoder") == lint(tmp_path, "decoder") == ""
    assert_agrees_with_python(load_code(name), tmp_path)


@needs_icarus
def test_random_machines_agree_with_python(tmp_path):
    def with_a_symbol(rng):
        document = random_document(rng) | {"control": {"S": rng.randrange(9)}}
        for rows in document["states"].values():
            rows["<S>"] = [f"{rng.getrandbits(6):06b}", "s0"]
        return document

    for code in islice(emitted_codes(with_a_symbol, random.Random(3), tmp_path), 6):
        assert_agrees_with_python(code, tmp_path)


@needs_icarus
def test_a_block_code_moves_a_word_in_every_cycle(tmp_path):
    emit_rtl("8b10b", tmp_path)
    assert (widths(tmp_path, "encoder"), widths(tmp_path, "decoder")) == ((8, 10), (10, 8))
    (frame,) = simulate(tmp_path, "encoder", ["10110101" * 100], busy=0)
    assert 100 < frame.done_at <= 104


@needs_icarus
@pytest.mark.parametrize("name", ["hdlc-framed", "mfm-ibm"])
def test_a_serial_encoder_sends_a_bit_in_every_cycle(name, tmp_path):
    emit_rtl(name, tmp_path)
    control = load_code(name).control
    data = f"<{min(control)}>11111100" * 20
    (frame,) = simulate(tmp_path, "encoder", [data], busy=0, control=control)
    assert len(frame.output) < frame.done_at <= len(frame.output) + 4


def test_a_value_too_wide_for_a_table_is_refused(tmp_path):
    words = {"0": "10", "1": "11", "<S>": "00"}
    document = {"d": 0, "k": "inf", "control": {"S": 2**40}, "words": words}
    with pytest.raises(InputError, match="takes 41 bits at a time"):
        emit_rtl(write_code_file(tmp_path / "code.toml", document), tmp_path / "out")
