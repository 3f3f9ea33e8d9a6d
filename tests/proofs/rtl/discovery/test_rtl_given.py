"""`--wave`, `--scope` and `--set`."""

import re

import pytest
from rtl_designs import design
from rtl_discovery import CORES, found, has, read

from dkproof import InputError, draft_rtl, prove_rtl
from dkproof.commands.rtl_options import parse_settings
from dkproof.proofs.rtl.model.manifest.settings import overridden

SENDER, WAVE = CORES / "manchester_tx.v", (CORES / "manchester_tx.vcd").read_text()


def with_wave(tmp_path, text, scope=None):
    (tmp_path / "bench.vcd").write_text(text)
    return found(read(SENDER), wave=tmp_path / "bench.vcd", scope=scope)


def test_a_waveform_gives_the_constants_and_the_ticks(tmp_path):
    wanted = {"code": "manchester", "drive.half": "3", "drive.new_bit": "cycle % 8 == 0"}
    has(with_wave(tmp_path, WAVE), wanted)


def test_a_waveform_gives_the_rate_of_an_oversampled_line():
    finding = found(read(CORES / "manchester_rx.v"), wave=CORES / "manchester_rx.vcd")
    has(finding, {"in.when": "cycle % 10 == 9", "frame": "01 DATA"})


def test_two_instances_need_a_scope(tmp_path):
    inner = re.search(r"(?s)\$scope module dut .*?\$upscope \$end", WAVE)[0]
    twice = WAVE.replace(inner, f"{inner}\n{inner.replace('module dut', 'module twin')}")
    with pytest.raises(InputError, match=r"may be any of tb\.dut, tb\.twin; give --scope"):
        with_wave(tmp_path, twice)
    with pytest.raises(InputError, match=r"has no scope .twins"):
        with_wave(tmp_path, twice, "twins")
    has(with_wave(tmp_path, twice, "twin"), {"drive.half": "3"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hello", "it is no VCD or FST file"),
        (WAVE[: WAVE.index("\n#", len(WAVE) // 20)] + "\n", "it is too short"),
        ((CORES / "manchester_rx.vcd").read_text(), "it shows no instance of manchester_tx"),
        (WAVE.replace("b11 ", "b1 "), "it shows another design, or other parameters"),
    ],
    ids=["no waveform", "short", "other ports", "other behaviour"],
)
def test_a_waveform_that_does_not_show_the_design_is_refused(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        with_wave(tmp_path, text)


def test_keys_that_are_given_are_kept_and_the_rest_is_found():
    finding = found(read(SENDER), {"drive.half": 5, "drive.new_bit": "cycle % 12 == 3"})
    has(finding, {"code": "manchester", "drive.half": "5"})
    assert "cycle % 6" in finding.reading["out.when"]


def test_a_key_overrides_a_manifest(tmp_path):
    path = design(tmp_path, "gcr_table")
    assert prove_rtl(path, only=["match"], settings={"code": "gcr-ibm"}).exit_code == 1


def test_a_key_replaces_those_that_it_stands_in_for():
    document = {"d": 1, "k": 3, "in": {"data": "d", "when": "en"}, "defines": ["A", "B=2"]}
    changed = overridden(document, {"code": "mfm", "in.valid": "en", "defines.B": 3})
    assert changed == {
        "code": "mfm",
        "in": {"data": "d", "valid": "en"},
        "defines": {"A": 1, "B": 3},
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mode", "takes KEY=VALUE"),
        ("in.ordre=lsb", "ordre"),
        ("in.order=first", "must be msb or lsb"),
        ("drive.half=(", "expected a name"),
        ("drive.halve=1", "has no input .halve"),
    ],
)
def test_a_wrong_key_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        draft_rtl(SENDER, settings=parse_settings([text]))
