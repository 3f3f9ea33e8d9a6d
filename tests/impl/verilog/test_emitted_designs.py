"""The emitted Verilog in other people's tools: Verilator's lint, and Icarus beside Python."""

import random
from itertools import islice

import pytest
from tables import all_inputs, random_document
from verilog_codes import (
    LINE_CODES,
    OTHER_KINDS,
    PROMISED,
    emitted_codes,
    mfm_document,
    write_code_file,
)
from verilog_simulation import lint, needs_icarus, needs_verilator, simulate

from dkproof.impl.codes import load_code
from dkproof.impl.verilog.emit import emit_rtl
from dkproof.runtime.errors import Rejected
from dkproof.spec.code_file import CLASSIC_CODES

each_code = pytest.mark.parametrize("name", PROMISED + OTHER_KINDS)
SHORT = all_inputs(6)[1:]


def messages(rng):
    """Every short one, and long ones that lean to zeros or to ones."""
    leanings = [0.05, 0.2, 0.5, 0.8, 0.95]
    return SHORT + ["".join(str(int(rng.random() < p)) for _ in range(150)) for p in leanings]


def decoded(code, line):
    """What the Python decoder sends until it ends or rejects, and whether it rejects."""
    stream, sent = code.decoding(), ""
    try:
        for bit in line:
            sent += stream.feed(bit)
        return sent + stream.finish(), False
    except Rejected:
        return sent, True


def assert_agrees_with_python(code, folder):
    rng = random.Random(1)
    data = messages(rng)
    lines = [code.encode(message) for message in data]
    sent = simulate(folder, "encoder", data)
    assert [frame.output for frame in sent] == lines

    lines = [line for line in lines if line]
    places = [(line, rng.randrange(len(line))) for line in lines]
    lines += data + [line[:n] + "10"[int(line[n])] + line[n + 1 :] for line, n in places]
    rng.shuffle(lines)
    received = simulate(folder, "decoder", lines)
    assert [frame[:2] for frame in received] == [decoded(code, line) for line in lines]


@needs_verilator
@each_code
def test_verilator_has_no_warning(name, tmp_path):
    emit_rtl(name, tmp_path)
    assert lint(tmp_path, "encoder") == lint(tmp_path, "decoder") == ""


@needs_icarus
@each_code
def test_frames_agree_with_python_under_random_stalls(name, tmp_path):
    emit_rtl(name, tmp_path)
    assert_agrees_with_python(load_code(name), tmp_path)


@needs_icarus
def test_random_machines_agree_with_python(tmp_path):
    for code in islice(emitted_codes(random_document, random.Random(6), tmp_path), 12):
        assert_agrees_with_python(code, tmp_path)


@needs_icarus
def test_the_simulation_sees_a_planted_fault(tmp_path):
    source = emit_rtl("mfm", tmp_path)[0]
    source.write_text(source.read_text().replace("if (out_valid && out_ready)", "if (out_valid)"))
    with pytest.raises(AssertionError):
        assert_agrees_with_python(load_code("mfm"), tmp_path)


@needs_icarus
@pytest.mark.parametrize("name", sorted(set(CLASSIC_CODES) - {"rll17", *LINE_CODES}))
def test_these_encoders_send_a_bit_in_every_cycle(name, tmp_path):
    emit_rtl(name, tmp_path)
    (frame,) = simulate(tmp_path, "encoder", [f"{random.Random(2).getrandbits(2000):b}"], busy=0)
    assert len(frame.output) < frame.done_at <= len(frame.output) + 8


@needs_icarus
@needs_verilator
@pytest.mark.parametrize(
    "text",
    [
        "a\nendmodule",
        "*/ endmodule /*",
        '`include "missing.v" \\',
        "synopsys translate_off",
        "verilator lint_off",
        "{{ 7 * 7 }} état\r\0",
    ],
)
def test_a_state_name_stays_text(text, tmp_path):
    code = load_code(write_code_file(tmp_path / "verilator `x*.toml", mfm_document(text, "module")))
    source = emit_rtl(code, tmp_path)[0].read_text()
    plain = emit_rtl("mfm", tmp_path / "plain")[0].read_text()
    assert source.isascii()
    assert "synopsys translate_off" not in source
    assert [line.partition("//")[0] for line in source.splitlines()] == [
        line.partition("//")[0] for line in plain.splitlines()
    ]
    assert lint(tmp_path, "encoder") == ""
    assert simulate(tmp_path, "encoder", ["0110"])[0].output == "10010100"
