"""Designs for accumulator codes and sliding-block decoders: emitted ones, faulty ones, a user's."""

import random
from importlib.util import find_spec

import pytest
from verilog_codes import code_named

from dkproof import InputError, emit_rtl, prove_rtl
from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.naturals import Natural
from dkproof.proofs.rtl.circuit.signals import Signal
from dkproof.proofs.rtl.kernel.induction import Induction, check_induction

pytestmark = pytest.mark.skipif(not find_spec("pyosys"), reason="pyosys is not installed")

OWN = """
module own (input clk, rst, in_valid, bit_in, out_ready, output in_ready, out_valid, line);
    reg [2:0] t;
    reg [4:0] acc;
    wire [4:0] threshold = t == 0 ? 16 : t > 5 ? 14 : 8 + t;
    wire [4:0] rest = line ? acc : acc - threshold;
    assign line = acc < threshold;
    assign out_valid = t == 0 || in_valid;
    assign in_ready = t != 0 && out_ready;
    always @(posedge clk)
        if (rst) {t, acc} <= 0;
        else if (out_valid && out_ready) begin
            t <= t == 6 ? 0 : t + 1;
            acc <= t == 0 ? rest : {rest[3:0], bit_in};
        end
endmodule
"""
OWN_MANIFEST = """
sources = ["own.v"]
top = "own"
code = "code.toml"
clock = "clk"
initial_values = false
drive.rst = "reset"
in = { data = "bit_in", valid = "in_valid", ready = "in_ready" }
out = { data = "line", valid = "out_valid", ready = "out_ready" }
"""


def verdicts(manifest, **options):
    report = prove_rtl(manifest, **options)
    return {claim.id: claim.verdict.value for claim in report.claims}, report


@pytest.mark.parametrize(
    ("name", "width", "role"),
    [
        ("accumulator:0,2", 3, "encoder"),
        ("accumulator:0,2", 2, "decoder"),
        ("table:1,7", 6, "decoder"),
        ("table:memory", 4, "decoder"),
        ("usb", 2, "decoder"),
    ],
)
def test_emitted_modules_are_proved_with_no_caveat(name, width, role, tmp_path):
    emit_rtl(code_named(name, tmp_path), tmp_path, width)
    found, report = verdicts(tmp_path / f"{role}.toml")
    assert len(found) == 5
    assert set(found.values()) == {"proved"}
    assert not report.caveats


@pytest.mark.parametrize(
    ("name", "role", "right", "wrong", "claim"),
    [
        ("accumulator:0,2", "encoder", "4'd11}", "4'd12}", "match"),
        ("accumulator:0,2", "encoder", "FINISH = 4'd9", "FINISH = 4'd8", "ending"),
        ("accumulator:0,2", "decoder", "head + (take && carry)", "head", "match"),
        ("accumulator:0,2", "decoder", "illegal || (in_last && !may_end)", "illegal", "rejects"),
        ("table:1,7", "decoder", "|(finished & next_possible)", "|finished", "rejects"),
        ("usb", "encoder", "added_bits >> left", "added_bits", "match"),
    ],
)
def test_a_planted_fault_is_refuted(name, role, right, wrong, claim, tmp_path):
    emit_rtl(code_named(name, tmp_path), tmp_path, 1 if name.startswith("accumulator") else 3)
    source = tmp_path / f"{role}.v"
    assert right in source.read_text()
    source.write_text(source.read_text().replace(right, wrong))
    assert verdicts(tmp_path / f"{role}.toml", only=claim)[0] == {claim: "refuted"}


def test_a_users_own_encoder_is_proved(tmp_path):
    code_named("accumulator:0,2", tmp_path)
    (tmp_path / "own.v").write_text(OWN)
    (tmp_path / "own.toml").write_text(OWN_MANIFEST)
    assert set(verdicts(tmp_path / "own.toml")[0].values()) == {"proved"}


@pytest.mark.parametrize(
    ("name", "role", "old", "new", "message"),
    [
        ("mfm", "encoder", "clock =", "sliding_block = true\nclock =", 'needs role = "decoder"'),
        ("usb", "decoder", "clock =", "sliding_block = true\nclock =", "rows have one size"),
        ("accumulator:0,2", "encoder", "clock =", "latency = 9\nclock =", "latency cannot go"),
        ("accumulator:0,2", "encoder", "clock =", 'frame = "01 DATA"\nclock =', "with a frame"),
    ],
)
def test_what_a_function_cannot_judge_is_refused(name, role, old, new, message, tmp_path):
    emit_rtl(code_named(name, tmp_path), tmp_path)
    manifest = tmp_path / f"{role}.toml"
    manifest.write_text(manifest.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        prove_rtl(manifest)


def test_naturals_on_gates_agree_with_integers():
    rng, circuit = random.Random(0), Circuit()
    for _ in range(300):
        a, b, n = rng.getrandbits(6), rng.getrandbits(5), rng.getrandbits(3)
        x, y, places = (Natural(circuit, [v >> i & 1 for i in range(6)]) for v in (a, b, n))
        gates = x + y, x + y - x, x << places, x >> places, x & y, x | y, x * n, 1 << places
        values = [sum(bit << i for i, bit in enumerate(each.word)) for each in gates]
        assert values == [a + b, b, a << n, a >> n, a & b, a | b, a * n, 1 << n]
        assert ((x < y).literal, (x > b).literal) == (a < b, a > b)


def test_no_wrong_guess_at_equal_gates_hides_a_bad_state():
    circuit = Circuit()
    a, b, c = (Signal(circuit, circuit.free()) for _ in range(3))
    late = ~Signal(circuit, circuit.first_cycle)
    for bad, safe in (late & (a & b ^ a & c), False), ((a & b) & c ^ a & (b & c), True):
        model = Model(circuit, [bad.literal])
        every = [(gate, other) for gate, _, _ in model.gates for other in range(gate)]
        claim = Induction(1, [*every, (-2, 0), (10**6, 0)])
        assert check_induction(model, bad.literal, claim, lambda: 60) == safe
