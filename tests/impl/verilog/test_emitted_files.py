"""What `rtl emit` writes, keeps and refuses."""

import errno
import os
import tomllib
from itertools import product

import pytest
from verilog_codes import mfm_document, write_code_file

from dkproof.impl.output import atomic_file
from dkproof.impl.verilog.emit import emit_rtl
from dkproof.runtime.errors import InputError


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def code_in(manifest):
    return tomllib.loads(manifest.read_text(encoding="utf-8"))["code"]


def test_the_manifest_pins_the_index_that_was_left_out(tmp_path):
    emit_rtl("Sliding: 2,5", tmp_path / "new" / "folder")
    assert code_in(tmp_path / "new" / "folder" / "decoder.toml") == "sliding:2,5,3"


@pytest.mark.parametrize("name", ["my code.toml", "mfm.toml", 'é"\\\n\x7f😀.TOML'])
def test_the_manifest_finds_a_code_file(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = write_code_file(tmp_path / "codes" / name, mfm_document())
    (tmp_path / "far" / "down").mkdir(parents=True)
    (tmp_path / "link").symlink_to(tmp_path / "far" / "down")
    for folder in ("codes", "out/rtl", "link"):
        manifest = emit_rtl(f"codes/{name}", folder)[1]
        assert not os.path.isabs(code_in(manifest))
        assert (manifest.parent / code_in(manifest)).samefile(file)


def test_a_second_run_replaces_the_first(tmp_path):
    emit_rtl("usb", tmp_path / "a")
    emit_rtl("rll17", tmp_path / "a")
    emit_rtl("rll17", tmp_path / "b")
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_a_users_own_file_is_kept(tmp_path):
    (tmp_path / "decoder.v").write_text("module mine; endmodule")
    with pytest.raises(InputError, match=r"decoder\.v exists and was not written by rtl emit"):
        emit_rtl("mfm", tmp_path)
    assert contents(tmp_path) == {"decoder.v": b"module mine; endmodule"}


def test_a_code_file_is_not_replaced_by_its_manifest(tmp_path):
    file = write_code_file(tmp_path / "encoder.toml", mfm_document())
    with pytest.raises(InputError, match=r"encoder\.toml exists"):
        emit_rtl(file, tmp_path)


def test_a_failure_at_the_last_file_keeps_all_the_old_ones(tmp_path, monkeypatch):
    emit_rtl("usb", tmp_path)
    before = contents(tmp_path)

    def copymode(target, draft):
        if target.name == "decoder.toml":
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(atomic_file.shutil, "copymode", copymode)
    with pytest.raises(InputError, match=r"decoder\.toml: No space left"):
        emit_rtl("mfm", tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("below", ["", "deeper"])
def test_a_file_is_no_folder(below, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="it is not a folder"):
        emit_rtl("mfm", tmp_path / "file" / below)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ({"0": "1", "1": "11"}, "has no decoder"),
        ({"0": "1" * 4097, "1": "0"}, "sends 4,097 bits in one step, .* limit of 4,096"),
        (
            {"1": "1"} | {(word := "0" + "".join(bits)): word for bits in product("01", repeat=14)},
            "the encoder of .* past the limit of 8,192 states",
        ),
        (
            {"00": "00" * 2048, "01": "01" * 2048, "1": "1" * 4096},
            "the decoder of .* past the limit of 8,192 states",
        ),
    ],
    ids=["no decoder", "long row", "large encoder", "large decoder"],
)
def test_a_refused_code_leaves_nothing(words, message, tmp_path):
    file = write_code_file(tmp_path / "code.toml", {"d": 0, "k": "inf", "words": words})
    with pytest.raises(InputError, match=message):
        emit_rtl(file, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_largest_k_is_within_the_limits(tmp_path):
    assert "reg [2048:0] queue" in emit_rtl("stuffing:2000,2048", tmp_path)[0].read_text()
