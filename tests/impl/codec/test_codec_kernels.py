import subprocess
import sys

import pytest
from codec_samples import CODES, noise

from dkproof.impl.codec import kernels
from dkproof.impl.codec.files import decode_bytes, encode_bytes
from dkproof.impl.codec.stages import transform, untransform

ROUND_TRIP = """
from dkproof.impl.codec.files import *
assert decode_bytes(encode_bytes("sliding:1,3,2", bytes({0}))) == bytes({0})
"""


def python(script):
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()


@pytest.mark.parametrize("name", [*CODES, "stuffing:700,inf"])
def test_compiled_and_plain_loops_agree(name, monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setattr(kernels, "WORTH_COMPILING", 0)
    results = []
    for switch in ("", "1"):
        monkeypatch.setenv("DKPROOF_NO_NUMBA", switch)
        results.append(encode_bytes(name, noise(3000)))
        assert decode_bytes(results[-1]) == noise(3000)
        assert untransform(name, transform(name, noise(300))) == noise(300)
    assert results[0] == results[1]


def test_a_small_input_loads_no_compiler():
    assert (
        python(ROUND_TRIP.format(30_000) + "import sys; print('numba' in sys.modules)") == "False"
    )


def test_a_large_input_works_where_numba_is_not_installed():
    script = (
        "import sys; sys.modules['numba'] = None" + ROUND_TRIP.format(300_000) + "print('done')"
    )
    assert python(script) == "done"


def test_a_later_process_finds_the_loops_in_the_cache(monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.delenv("DKPROOF_NO_NUMBA", raising=False)
    decode_bytes(encode_bytes("sliding:1,3,2", bytes(300_000)))
    report = (
        "from dkproof.impl.codec import kernels, parsing, rans, bit_packing\n"
        "loops = rans.draw_all, rans.restore_all, bit_packing._pack, parsing._scan\n"
        "print([sum(kernels._compiled(loop).stats.cache_hits.values()) for loop in loops])"
    )
    assert python(ROUND_TRIP.format(300_000) + report) == "[1, 1, 1, 1]"


@pytest.mark.parametrize("error", [OSError("Could not load libllvmlite.so"), MemoryError()])
def test_plain_python_runs_when_there_is_no_room_for_numba(monkeypatch, error):
    class NoRoom:
        def find_spec(self, name, *_):
            if name == "numba":
                raise error

    monkeypatch.delitem(sys.modules, "numba", raising=False)
    monkeypatch.setattr(sys, "meta_path", [NoRoom(), *sys.meta_path])
    assert kernels.run(lambda number: number + 1, kernels.WORTH_COMPILING, 41) == 42
