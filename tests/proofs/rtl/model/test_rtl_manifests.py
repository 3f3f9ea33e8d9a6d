"""A bad manifest gets an error that names its key, and no text in it becomes a command."""

from contextlib import suppress
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rtl_designs import MFM_MANIFEST, mfm, prove, replay
from verilog_simulation import needs_icarus

from dkproof import InputError
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.frontend.frontend import Reading
from dkproof.proofs.rtl.model.manifest.expressions import parse
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.reader import read_manifest
from dkproof.runtime.processes import open_job
from dkproof.runtime.text_files import toml_value


def with_key(line):
    return {"clock =": f"{line}\nclock ="}


MISTAKES = [
    ({'"top.sv"': '"gone.sv"'}, "cannot read .*gone.sv"),
    ({'top = "top"': 'top = "tpo"'}, "top: the sources have no module 'tpo'; did you mean top"),
    ({'top = "top"': 'top = "top; exec -- touch x"'}, "top: .* is not a Verilog name"),
    ({'"mfm"': '"mfn"'}, "code: there is no code 'mfn'; did you mean mfm"),
    ({'code = "mfm"': ""}, "give a code"),
    ({'code = "mfm"': "d = 1"}, "the key k is missing"),
    ({'code = "mfm"': 'd = 1\nk = 3\nrole = "decoder"'}, "a decoder needs a code"),
    ({'clock = "clk"': ""}, 'the key clock is missing; try clock = "clk"'),
    ({'clock = "clk"': 'clock = "clock"'}, "clock: top has no input 'clock'; did you mean clk"),
    ({', accept = "any"': ""}, r"\[drive\] lacks the input accept"),
    ({"accept = ": "acept = "}, "drive.acept: top has no input 'acept'; did you mean accept"),
    ({"rst =": 'q = "1", rst ='}, "drive.q: .* it is an output"),
    ({"rst =": 'd = "1", rst ='}, "in.data and drive.d both drive d"),
    ({'valid = "any"': 'valid = "2"'}, "drive.valid: the value has 2 bits, and the port has 1"),
    ({'valid = "any"': 'valid = "!valid"'}, r"\[drive\] form a combinational loop"),
    ({"valid && ready": "valid && redy"}, "in.when: top has no signal 'redy'; did you mean ready"),
    ({"valid && ready": "valid &&"}, "in.when = 'valid &&': expected a name or a number"),
    ({"valid && ready": "valid ready"}, "in.when = .*: expected an operator"),
    ({"valid && ready": "cycle == left"}, "in.when: cycle can only be compared with a constant"),
    ({"valid && ready": "cycle % 0"}, "in.when: % needs a constant above 0"),
    ({"valid && ready": "left[2]"}, r"in.when: .* declared as \[1:0\]"),
    ({"valid && ready": "2'd4"}, "does not fit its width"),
    ({"valid && ready": "past(d, 99999)"}, "past reaches back at most"),
    ({"valid && ready": "(" * 99 + "1" + ")" * 99}, "nested past the limit"),
    ({'data = "q"': 'data = "q", until = "q"'}, "out.until needs input that ends"),
    ({'data = "q"': 'data = "q", error = "q"'}, 'needs role = "decoder"'),
    ({'data = "q"': 'data = "q", oder = "lsb"'}, r"\[out\] has the unknown key 'oder'"),
    (with_key("patience = -1"), "patience must be from 0 to"),
    (with_key('init = "one"'), "init must be any or zero"),
    (with_key("d = 1"), "code sets the constraint, so leave out d"),
    (with_key('include = ["nowhere"]'), "include: .*nowhere is not a folder"),
    (with_key("parameters = { WIDHT = 8 }"), "parameters.WIDHT: top has no such parameter"),
    (with_key('parameters = { W = "1; shell" }'), "parameters.W must be a number"),
    (with_key('defines = { "A; shell" = 1 }'), "defines: .* is not a Verilog name"),
    (with_key('defines = { A = "1\\n2" }'), "defines.A must be one line"),
]


@pytest.mark.parametrize(("mistake", "message"), MISTAKES)
def test_the_error_names_the_cause(mistake, message, tmp_path):
    with pytest.raises(InputError, match=message):
        prove(mfm(tmp_path, manifest=mistake))


@needs_icarus
@pytest.mark.parametrize("name", ["-D x; !touch made; $(touch made) `touch made` *'\"#[a].sv"])
def test_a_path_is_only_a_path(name, tmp_path, monkeypatch):
    (folder := tmp_path / name).mkdir()
    monkeypatch.chdir(folder)
    manifest = mfm(folder, "assign flip = previous;", manifest={'"top.sv"': toml_value(name)})
    (folder / "top.sv").rename(folder / name)
    claim = prove(manifest.relative_to(folder))["match"]
    assert claim.verdict == "refuted"
    replay(claim, folder)
    assert not list(tmp_path.rglob("made"))


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    manifest = read_manifest(mfm(tmp_path_factory.mktemp("small")))
    with open_job(100) as job:
        return manifest, Reading(manifest.sources, job).netlist()


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("reset", "1 1 0 0 0 0 0 0"),
        ("cycle % 3", "0 0 0 1 2 0 1 2"),
        ("cycle == 2 || 4 < cycle", "0 0 0 0 1 0 0 1"),
        ("past(cycle % 4, 2)", "0 0 0 0 0 1 2 3"),
        ("past(reset, 3)", "0 1 1 1 1 0 0 0"),
        ("cycle % 8 % 3 + 3", "3 3 3 4 5 3 4 5"),
        ("~(cycle % 4) ^ 1", "2 2 2 3 0 1 2 3"),
        ("{cycle >= 3, 2'b01} & 3'h6 | cycle <= 0", "1 1 1 0 0 4 4 4"),
        ("cycle % 2 != 0 ? 5 : !reset", "0 0 1 5 1 5 1 5"),
    ],
)
def test_what_an_expression_means(text, values, small):
    harness = Harness(small[0].changed({"out.data": text}).interface, small[1])
    bits = [bit.literal for bit in harness.out_data]
    simulator, found = Simulator(Model(harness.circuit, bits)), []
    for _ in range(8):
        simulator.step({})
        found.append(str(int(simulator.bits(bits), 2)))
    assert " ".join(found) == values


ARRAYS = """
module top (input d, output logic [1:0] up [0:2], down [2:0]);
  wire [1:0] inner [0:2], grid [1:0][0:1];
  assign {up[0], up[1], up[2], down[0], down[1], down[2]} = {2{6'b01_10_11}};
  assign {inner[0], inner[1], inner[2]} = 6'b01_10_11;
  assign {grid[0][0], grid[0][1], grid[1][0], grid[1][1]} = 8'b00_01_10_11;
endmodule"""


def test_an_array_is_named_by_its_words(tmp_path):
    (tmp_path / "top.sv").write_text(ARRAYS)
    path = tmp_path / "top.toml"
    path.write_text('sources = "top.sv"\ntop = "top"\ncode = "fm"\nin.data = "d"\nout.data = "d"')
    manifest = read_manifest(path)
    with open_job(100) as job:
        netlist = Reading(manifest.sources, job).netlist()
    expected = {"up": "011011", "up[0]": "01", "up[1:2]": "1011", "inner": "011011"}
    expected |= {"down": "111001", "down[0]": "01", "down[2:1]": "1110", "inner[2]": "11"}
    expected |= {"grid": "10110001", "grid[0]": "0001", "up[5:3]": "011"}
    for text, bits in expected.items():
        harness = Harness(manifest.changed({"out.data": text}).interface, netlist)
        assert "".join(str(bit.literal) for bit in harness.out_data) == bits, text


@needs_icarus
def test_the_testbench_reads_a_whole_array(tmp_path):
    body = "wire cells [0:0]; assign cells[0] = q; assign flip = left == 1 && previous;"
    claim = prove(mfm(tmp_path, body, manifest={'"q"': '"cells"'}))["match"]
    assert "FAIL at cycle" in replay(claim, tmp_path).stdout


SIGNS = "! ~ && || & | ^ == != < <= > >= % + ? : ( ) { } [ ] , . ' \\ é \x00"
NAMES = "0 1 7 4'hF 0'b0 'b 9x \\d d q left valid clk reset cycle any last more past past("
TOKENS = [*SIGNS.split(" "), *NAMES.split(" ")]


def random_expression(random, depth=4):
    if depth == 0 or random.random() < 0.2:
        return random.choice(["d", "q", "left", "left[0]", "any", "cycle", "3", "more", "valid"])
    forms = ["!{}", "~{}", "past({}, 2)", "({} % 3)", "{{{}, {}}}", "({} ? {} : {})"]
    forms += [f"({{}} {sign} {{}})" for sign in ("&&", "|", "^", "==", "<", "+")]
    return random.choice(forms).format(*(random_expression(random, depth - 1) for _ in range(3)))


def test_no_expression_gives_a_traceback(small):
    random, built = Random(0), 0
    for _ in range(1500):
        words = random_expression(random).split(" ")
        for _ in range(random.choice([0, 0, 1, 3])):
            words.insert(random.randrange(len(words) + 1), random.choice(TOKENS))
        key = random.choice(["out.data", "out.count", "in.when", "drive.valid"])
        with suppress(InputError):
            built += bool(Harness(small[0].changed({key: " ".join(words)}).interface, small[1]))
    assert built > 200


@given(st.text())
def test_no_text_gives_a_traceback(text):
    with suppress(InputError):
        assert parse(text).kind


def test_no_value_of_any_key_gives_a_traceback(small, tmp_path):
    keys = "sources include defines parameters top code d k view role clock reset_cycles init "
    keys += "patience drive in out in.data in.width in.repeat in.order out.data out.until drive.rst"
    values = ['""', '"\\u0000"', '"²"', "-1", "1.5", "inf", "true", "[]", "[[1]]", '["\\u0000"]']
    values += ["{}", "{a = {}}", "{a = 1.5}", "1979-05-27", "0x" + "F" * 5000, '"a\\nb.toml"']
    refused = 0
    for key in keys.split():
        head = key.partition(".")[0]
        rest = [line for line in MFM_MANIFEST.splitlines() if not line.startswith(f"{head} =")]
        rest += [f'{head}.data = "d"'] * (
            head in ("in", "out") and key.split(".")[1:] not in ([], ["data"])
        )
        for value in values:
            (tmp_path / "m.toml").write_text("\n".join([*rest, f"{key} = {value}"]))
            try:
                Harness(read_manifest(tmp_path / "m.toml").interface, small[1])
            except InputError as error:
                assert "\n" not in str(error).replace("a\nb", "")
                refused += 1
    assert refused > 300
