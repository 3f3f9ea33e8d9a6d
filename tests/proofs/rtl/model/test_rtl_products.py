"""`decodable` and `round-trip`, which need no code."""

import runpy
from itertools import pairwise
from pathlib import Path
from random import Random

import pytest
from expectations import case, prove_case
from rtl_designs import design, edited, mfm, verdicts

from dkproof import InputError, prove_rtl
from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.engines.interface import Engine
from dkproof.proofs.rtl.kernel.diagrams import Cases, Preimage, Space
from dkproof.proofs.rtl.portfolio.block_tables import Learner
from dkproof.proofs.rtl.traces.replay.products import Endless

NO_TABLE = {'code = "mfm"': "d = 0\nk = 'inf'\ndecodable = true"}


def decodable(folder, body):
    (folder / "top.v").write_text(
        f"module top (input clk, rst, d, output [1:0] q); {body} endmodule"
    )
    (folder / "top.toml").write_text("""
        sources = ["top.v"]
        top = "top"
        d = 0
        k = "inf"
        decodable = true
        clock = "clk"
        drive.rst = "reset"
        in.data = "d"
        out.data = "q"
    """)
    return prove_rtl(folder / "top.toml", only=["decodable"])["decodable"]


def history(length):
    return f"reg [{length - 1}:0] h; always @(posedge clk) h <= rst ? 0 : {{h, d}};"


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        ("assign q = {1'b1, d};", "proved"),
        (history(9) + "assign q = {2{h[8]}};", "proved"),
        (history(1) + "assign q = {2{d ^ h}};", "proved"),
        ("assign q = 2'b10;", "refuted"),
        (history(6) + "assign q = {1'b1, d && h != 6'b101101};", "refuted"),
        # Its level after reset is unknown, so each line has an inverse twin.
        ("reg level; always @(posedge clk) level <= level; assign q = {2{d ^ level}};", "refuted"),
    ],
)
def test_decodable(body, verdict, tmp_path):
    claim = decodable(tmp_path, body)
    assert claim.verdict == verdict, claim.note
    if verdict == "refuted":
        assert claim.counterexample.input != claim.counterexample.other_input


def test_decodable_holds_whatever_the_gaps_and_stalls(tmp_path):
    report = prove_rtl(mfm(tmp_path, manifest=NO_TABLE))
    assert verdicts(report) == dict.fromkeys(["runs", "progress", "decodable"], "proved")
    assert "no-code" not in {caveat.id for caveat in report.caveats}


def test_decodable_says_that_it_leaves_out_the_end_of_a_frame(tmp_path):
    manifest = case(tmp_path, "tail-sound", {'code = "fm"': "d = 0\nk = 1\ndecodable = true"})
    assert "no-code" in {caveat.id for caveat in prove_case(manifest, ["decodable"]).caveats}


def test_a_bit_that_is_lost_only_in_a_stall(tmp_path):
    body = "reg late; always @(posedge clk) late <= !rst && left == 1 && !accept;"
    manifest = mfm(tmp_path, body + "assign flip = late && pair[1];", manifest=NO_TABLE)
    assert prove_rtl(manifest, only=["decodable"]).verdict == "refuted"


def test_two_inputs_with_one_line_are_shown(tmp_path):
    composition = {"mtr.v": {"9: word <= 5'b01001": "9: word <= 5'b00101"}}
    manifest = case(tmp_path, "mtr-pair", {"d = 0": "d = 0\ndecodable = true"}, composition)
    example = prove_rtl(manifest, only=["decodable"])["decodable"].counterexample
    nibbles = (zip(*[iter(text)] * 4, strict=True) for text in (example.input, example.other_input))
    differing = [{"".join(a), "".join(b)} for a, b in zip(*nibbles, strict=True) if a != b]
    assert differing
    assert all(pair == {"0101", "1001"} for pair in differing)


def test_endless_strings_are_compared_for_ever():
    assert Endless("0", "10").first_difference(Endless("", "0101")) is None
    assert Endless("", "001").first_difference(Endless("", "0010")) == 5


def test_a_pair_has_each_side_and_the_round_trip(tmp_path):
    report = prove_case(case(tmp_path, "mtr-pair"))
    claims = ["encoder.runs", "encoder.progress", "decoder.progress", "round-trip"]
    assert verdicts(report) == dict.fromkeys(claims, "proved")
    assert "no-code" not in {caveat.id for caveat in report.caveats}


def test_the_word_on_which_a_pair_disagrees_is_shown(tmp_path):
    example = prove_case(case(tmp_path, "mtr-pair-disagrees"))["round-trip"].counterexample
    place = example.mark[0] - 3
    assert (example.expected[place : place + 4], example.output[place:]) == ("1011", "1010")


NO_CODE = {'code = "hdlc"': 'd = 0\nk = 5\nview = "ones"'}


@pytest.mark.parametrize(
    ("change", "sentence"),
    [
        ({}, ""),
        ({"stuffed && line)": "stuffed)"}, "raises out.error"),
        ({"ones == 5": "ones == 6"}, "the decoder"),
    ],
)
def test_a_round_trip_of_frames_through_other_widths(change, sentence, tmp_path):
    narrow = {"[7:0] s_data": "[1:0] s_data", "[7:0] sh": "[1:0] sh", "4'd8": "4'd2"}
    encoder = design(tmp_path, "hdlc_bytes", narrow, NO_CODE)
    decoder = design(tmp_path, "hdlc_destuffer", change, NO_CODE)
    report = prove_rtl(decoder, encoder, only=["round-trip"])
    assert report.verdict == ("refuted" if change else "proved")
    assert sentence in report["round-trip"].note


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({}, ""),
        (
            {"m_valid <= !rst && take": "m_valid <= !rst && !s_last && take"},
            "ends the frame before",
        ),
        (
            {
                "m_valid <= !rst && take": "m_valid <= !rst && !s_last && take",
                "take && s_last;": "0;",
            },
            "holds the frame's last data",
        ),
        ({"take && s_last;": "0;"}, "out.until stays low"),
        ({"s_ready = !done": "s_ready = !done && s_data[0]"}, "untaken"),
    ],
)
def test_a_decoder_must_give_back_the_end_of_a_frame(changes, sentence, tmp_path):
    # Back to back, a frame that does not end would take in the next one's data.
    apart = {'"last"': '"last && more"'} if changes else {}
    encoder = case(tmp_path / "e", "tail-sound", {"[out]": "repeat = true\n[out]", **apart})
    decoder = case(tmp_path, "decoder-sound", apart, {"decoder.v": changes})
    report = prove_rtl(encoder, decoder, only=["round-trip"])
    assert report.verdict == ("refuted" if changes else "proved")
    assert sentence in report["round-trip"].note


def test_a_decoder_that_reads_noise_in_a_gap_fails_the_round_trip(tmp_path):
    decoder = case(tmp_path, "error-on-noise")
    assert (
        prove_rtl(tmp_path / "tail-sound.toml", decoder, only=["round-trip"]).verdict == "refuted"
    )


def test_a_search_that_crashes_is_named(tmp_path, monkeypatch):
    def crash(*arguments):
        raise ZeroDivisionError("planted")

    monkeypatch.setattr(Engine, "__call__", crash)
    claim = decodable(tmp_path, "assign q = {1'b1, d};")
    assert (claim.verdict, claim.note) == ("unknown", "a search failed: ZeroDivisionError: planted")


def test_two_manifests_must_be_an_encoder_and_a_decoder(tmp_path):
    encoder = case(tmp_path, "mtr-pair")
    with pytest.raises(InputError, match="one and only one must have role"):
        prove_rtl(encoder, encoder)
    with pytest.raises(InputError, match="a decoder needs a code"):
        prove_rtl(tmp_path / "mtr-decoder.toml")
    encoder.write_text(edited(encoder.read_text(), {"d = 0": "d = 0\ndecodable = 1"}))
    with pytest.raises(InputError, match="decodable must be true or false"):
        prove_rtl(encoder)


IDLING = {
    "word_valid <= en && !rst;": "word_valid <= !rst;",
    "5'b10101;\n    endcase": "5'b10101; endcase if (!en) word <= 5'b11010;",
    "nibble_valid <= en && !rst": "nibble_valid <= en && !rst && word != 5'b11010",
}


def test_a_decoder_may_be_silent_on_idle_words_but_not_on_all(tmp_path):
    manifest = case(tmp_path, "mtr-pair", {}, {"mtr.v": IDLING})
    assert prove_case(manifest, ["decoder", "round-trip"]).verdict == "proved"
    mute = {"nibble_valid <= en && !rst": "nibble_valid <= 0"}
    report = prove_case(case(tmp_path, "mtr-pair", {}, {"mtr.v": mute}), ["decoder"])
    assert report["decoder.progress"].verdict == "refuted"


def test_a_pair_says_if_only_the_first_frame_went_round(tmp_path):
    encoder = case(tmp_path / "e", "tail-sound", {"[out]": "repeat = true\n[out]"})
    endless = {'s_last = "last"': 's_last = "0"', "repeat = true": "", 'until = "done"': ""}
    report = prove_rtl(encoder, case(tmp_path, "decoder-sound", endless), only=["round-trip"])
    assert "first-frame" in {caveat.id for caveat in report.caveats}


def test_tables_that_are_learnt_from_runs_are_not_believed(tmp_path, monkeypatch):
    learn, kept = Learner.tables, []

    def stale(learner):
        kept.extend([] if kept else [learn(learner)])
        return kept[0]

    monkeypatch.setattr(Learner, "tables", stale)
    for name, verdict in ("8b10b-no-table", "proved"), ("8b10b-no-table-shared-word", "refuted"):
        assert prove_case(case(tmp_path, name), ["decodable"]).verdict == verdict


@pytest.mark.parametrize(
    ("name", "claim", "faulty"),
    [
        ("8b10b-two-lanes-to-one", "round-trip", ""),
        ("8b10b-symbols", "round-trip", "decoder"),
        ("8b10b-fill", "decodable", ""),
        ("4b5b-nrzi-32", "decodable", ""),
        ("inversion-16", "round-trip", "encoder"),
    ],
)
def test_wide_words(name, claim, faulty, tmp_path):
    pairs = runpy.run_path(str(Path(__file__).parents[4] / "benchmarks" / "link_pairs.py"))
    report = prove_rtl(*pairs["manifests"](name, tmp_path, faulty), only=[claim])
    assert report.verdict == ("refuted" if faulty else "proved"), report.to_json()


def test_a_step_back_by_cases_is_the_plain_one():
    circuit, random = Circuit(), Random(0)
    latches = [circuit.latch() for _ in range(7)]
    nodes = [*latches, circuit.free(), circuit.free()]

    def function():
        return circuit.choose(*(node ^ random.getrandbits(1) for node in random.sample(nodes, 3)))

    for latch in latches:
        circuit.drive(latch, function())
    sets = [circuit.differ(function(), function()) for _ in range(20)]
    model = Model(circuit, [*latches, *sets])
    space, state = Space(model), [model[latch] for latch in latches]
    space.manager.configure(reordering=False)
    step = space.step(state, space.later_cycles)
    functions = space.signals([model[x] for x in sets], space.later_cycles)
    inputs = {str(model[x]) for x in model.inputs}
    for known, states in pairwise(space.manager.forall(inputs, f) for f in functions):
        before = Cases(space, ~known, random.sample(state, 3))(states, step)
        assert before == Preimage(space, ~known, step, ())(states, step)


def wire_pair(folder, encoder, decoder):
    """Each side is a wire. `sent` counts its words, and it stays at 3."""
    (folder / "wire.v").write_text("""
        module top (input clk, rst, last, d, output q, output reg [1:0] sent);
          assign q = d;
          always @(posedge clk) sent <= rst ? 0 : sent + (sent < 3);
        endmodule
    """)
    both = 'sources = ["wire.v"]\ntop = "top"\nd = 0\nk = "inf"\nclock = "clk"\npatience = 8\n'
    both += 'drive.rst = "reset"\nin.data = "d"\nout.data = "q"\n'
    (folder / "encoder.toml").write_text(both + encoder)
    (folder / "decoder.toml").write_text(f'{both}role = "decoder"\n{decoder}')
    return folder / "encoder.toml", folder / "decoder.toml"


ENDLESS = 'drive.last = "0"\n'
UNMARKED = ENDLESS + 'out.when = "more"\n'
FRAMED = 'drive.last = "last"\nout.until = "last"\nout.when = "more"\n'


@pytest.mark.parametrize(
    ("encoder", "decoder", "sentence"),
    [
        (FRAMED, FRAMED, ""),
        (FRAMED + "in.length = 3", FRAMED + "in.length = 3", ""),
        (UNMARKED + "in.length = 3", FRAMED + "in.length = 3", ""),
        (FRAMED.replace('until = "last"', 'until = "last || sent == 2"'), FRAMED, "out.until"),
        (ENDLESS, UNMARKED + "in.length = 2", "in.length"),
        (UNMARKED + "in.length = 3", UNMARKED + "in.length = 2", "in.length"),
    ],
    ids=["free", "fixed", "unmarked", "encoder-stops", "decoder-stops", "lengths-differ"],
)
def test_neither_side_may_end_a_round_trip_early(encoder, decoder, sentence, tmp_path):
    claim = prove_rtl(*wire_pair(tmp_path, encoder, decoder), only=["round-trip"])["round-trip"]
    assert claim.verdict == ("refuted" if sentence else "proved"), claim.note
    assert sentence in claim.note


def test_a_proof_says_if_the_encoder_may_hang(tmp_path):
    moves = ENDLESS + "decodable = true\n"
    hangs = moves + 'in.when = "sent < 3"\nout.when = "sent < 3"'
    for encoder in moves, hangs:
        report = prove_rtl(*wire_pair(tmp_path, encoder, ENDLESS))
        for claim in report["encoder.decodable"], report["round-trip"]:
            assert claim.verdict == "proved"
            assert claim.scope.endswith("unless the encoder hangs") == (encoder == hangs)


@pytest.mark.parametrize(
    ("output", "verdict"),
    [
        # One word too many at the end could be padding. A wrong one before it could not.
        ('out.data = "q"\nout.when = "more || past(more, 1) || past(more, 2)"', "proved"),
        ('out.data = "q ^ (last && sent == 3)"\nout.when = "more || past(more, 1)"', "refuted"),
    ],
    ids=["padded", "wrong"],
)
def test_padding_is_left_aside_and_the_scope_says_so(output, verdict, tmp_path):
    paths = wire_pair(tmp_path, FRAMED, 'drive.last = "last"')
    (tmp_path / "pairs.toml").write_text(
        'd = 0\nk = "inf"\n[words]\n"00" = "00"\n"01" = "01"\n"10" = "10"\n"11" = "11"\n'
    )
    paths[0].write_text(edited(paths[0].read_text(), {'d = 0\nk = "inf"': 'code = "pairs.toml"'}))
    paths[1].write_text(edited(paths[1].read_text(), {'out.data = "q"': output}))
    claim = prove_rtl(*paths, only=["round-trip"])["round-trip"]
    assert (claim.verdict, "padding aside" in claim.scope) == (verdict, True), claim.note
