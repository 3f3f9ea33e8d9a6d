"""The manifests of designs that look like something else at first."""

from pathlib import Path

import pytest
from rtl_discovery import found, has, read

HABITS = Path(__file__).with_name("habits.v")

# None stands for a key that must be absent.
WANTED = {
    "keep_flag": {"code": "hdlc", "out.data": "a", "out.when": "k", "out.error": "x"},
    "halves": {"code": "manchester", "role": "encoder", "drive.oe": "1"},
    "clock_gate": {"code": "manchester", "drive.clk": "cycle % 2 == 0"},
    "outer_bit": {"code": "mfm", "drive.earlier": "cycle >= 1 && past(d[0], 1)"},
    "data_ready": {"in.valid": "word_rdy", "in.ready": None, "out.when": "cells_rdy"},
    "switched": {"code": "fm", "drive.enable": "1", "in.valid": "in_valid"},
    "selected": {"code": "hdlc", "role": "decoder", "in.when": "cs"},
    "one_shot": {"code": "hdlc", "drive.go": "cycle == 1", "in.when": "ack"},
    "dvi_receiver": {"code": "tmds", "out.control": "!de", "out.data": "!de ? c : pixel"},
    "spoiler": {"code": "fm", "drive.mode": "0"},
    "sticky": {"in.valid": "in_valid", "out.when": "out_valid"},
    "can_destuffer": {"code": "can"},
    "serialiser": {"k": None},
}


@pytest.mark.parametrize("top", WANTED)
def test_each_habit_gets_its_keys(top):
    has(found(read(HABITS, top)), WANTED[top])
