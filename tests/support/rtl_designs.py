"""Copies of the test designs, with changes to their source or manifest, and their replay."""

import subprocess
from pathlib import Path

from dkproof import prove_rtl

DESIGNS = Path(__file__).parents[1] / "proofs" / "rtl" / "designs"


MFM = """
module top (input clk, rst, valid, d, accept, output ready, sending, q);
  reg [1:0] pair, left;
  reg previous;
  wire flip;
  assign {ready, sending, q} = {left == 0, left != 0, pair[1] ^ flip};
  always @(posedge clk)
    if (rst) {left, previous} <= 0;
    else if (valid && ready) {pair, previous, left} <= {!previous && !d, d, d, 2'd2};
    else if (sending && accept) {pair, left} <= {pair << 1, left - 2'd1};
  BODY
endmodule
"""
MFM_MANIFEST = """
sources = ["top.sv"]
top = "top"
code = "mfm"
clock = "clk"
drive = { rst = "reset", valid = "any", accept = "any" }
in = { data = "d", when = "valid && ready" }
out = { data = "q", when = "sending && accept" }
"""


def edited(text, changes):
    for old, new in changes.items():
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return text


def design(folder, name, source=None, manifest=None):
    """The manifest of a copy of a design, in which each key's text is replaced by its value."""
    for path in DESIGNS.glob(f"{name}.*"):
        changes = {".toml": manifest, ".mem": None}.get(path.suffix, source)
        (folder / path.name).write_text(edited(path.read_text(), changes or {}))
    return folder / f"{name}.toml"


def mfm(folder, body="assign flip = 0;", source=None, manifest=None):
    """A small MFM encoder, which is right as long as the body keeps `flip` at 0."""
    (folder / "top.sv").write_text(edited(MFM.replace("BODY", body), source or {}))
    (folder / "top.toml").write_text(edited(MFM_MANIFEST, manifest or {}))
    return folder / "top.toml"


def prove(manifest, timeout=200):
    return prove_rtl(manifest, timeout=timeout, traces=manifest.parent / "traces")


def verdicts(report):
    return {claim.id: claim.verdict.value for claim in report.claims}


def refuted(report):
    return {name for name, verdict in verdicts(report).items() if verdict == "refuted"}


def replay(claim, folder):
    command = claim.counterexample.replay
    return subprocess.run(command, shell=True, cwd=folder, capture_output=True, text=True)
