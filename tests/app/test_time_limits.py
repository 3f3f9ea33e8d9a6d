import math
import shlex
import sys
from pathlib import Path

import pytest

import dkproof
from dkproof.gate.testing import run_gate

EXAMPLES = Path(__file__).parents[2] / "examples"
ENCODER = shlex.join([sys.executable, str(EXAMPLES / "gate/mfm.py"), "encode"])

JOBS = {
    "prove": lambda timeout: dkproof.prove("mfm", timeout=timeout),
    "rtl": lambda timeout: dkproof.prove_rtl(EXAMPLES / "rtl/usb_stuffer.toml", timeout=timeout),
    "gate": lambda timeout: run_gate("mfm", ENCODER, length=2, longest=8, timeout=timeout),
}


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("timeout", [0, -1, math.nan, math.inf, 1_000_001])
def test_a_time_out_past_the_limits_is_refused(job, timeout):
    with pytest.raises(dkproof.InputError, match="above 0 and at most 1,000,000 seconds"):
        JOBS[job](timeout)


# The example design forgets its last stuff bit.
@pytest.mark.parametrize(
    ("job", "verdict"), [("prove", "proved"), ("rtl", "refuted"), ("gate", "checked")]
)
def test_the_longest_time_out_works(job, verdict):
    assert JOBS[job](1_000_000).verdict == verdict
