"""The file codec: throughput beside constriction's ANS coder, memory, and the rate reached."""

import io
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from measure import DKPROOF, cost, target

CODE = "sliding:1,3,2"
MIB = 2**20
MB = 10**6
ROUNDS = 5


def timed(job: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    started = time.perf_counter()
    result = job(*arguments)
    return time.perf_counter() - started, result


def our_round(data: bytes) -> tuple[float, float]:
    """Payload MB/s of the whole codec, in each direction."""
    from dkproof.impl.codec.files import decode_bytes, encode_bytes

    forth, encoded = timed(encode_bytes, CODE, data)
    back, decoded = timed(decode_bytes, encoded)
    assert decoded == data
    return len(data) / MB / forth, len(data) / MB / back


def peer_round(data: bytes) -> tuple[float, float]:
    """The same for the DT alone. An ANS decoder draws biased bits, and its encoder inverts."""
    import constriction
    import numpy as np

    from dkproof.impl.codec.fixed_biases import fixed_biases
    from dkproof.impl.codes import load_code

    p = fixed_biases(load_code(CODE))[0] / 2**32
    entropy = -p * np.log2(p) - (1 - p) * np.log2(1 - p)
    model = constriction.stream.model.Bernoulli(1 - p, perfect=False)
    words = np.frombuffer(data, np.uint32)
    coder = constriction.stream.stack.AnsCoder(words, seal=True)
    forth, bits = timed(coder.decode, model, int(0.999 * 8 * len(data) / entropy))
    taken = len(data) - coder.num_bits() / 8
    back, _ = timed(coder.encode_reverse, bits, model)
    assert np.array_equal(coder.get_compressed(unseal=True), words)
    return taken / MB / forth, taken / MB / back


def print_speeds(label: str, encode: float, decode: float) -> None:
    print(f"  {label:<34} encode {encode:6.1f}  decode {decode:6.1f}")


def throughput() -> list[bool]:
    data = os.urandom(32 * MIB)
    our_round(data[:MIB])
    # The two take turns, so that a busy machine slows both.
    rounds = [our_round(data) + peer_round(data) for _ in range(ROUNDS)]
    encode, decode, draw, restore = map(statistics.median, zip(*rounds, strict=True))
    print(f"{CODE} on 32 MiB, payload MB/s, median of {ROUNDS}")
    print_speeds("whole codec, two cores", encode, decode)
    print_speeds("constriction, DT only, one core", draw, restore)
    os.environ["DKPROOF_NO_NUMBA"] = "1"
    print_speeds("whole codec without numba, 2 MiB", *our_round(data[: 2 * MIB]))
    del os.environ["DKPROOF_NO_NUMBA"]
    return [
        target("encode, against constriction (aim: 3)", encode / draw, "times", least=1),
        target("decode, against constriction (aim: 3)", decode / restore, "times", least=1),
    ]


def whole_process(folder: Path, size: int) -> float:
    """Carry a file there and back with the commands. Returns the peak memory."""
    data, encoded = str(folder / "data"), str(folder / "encoded")
    with open(data, "wb") as file:
        file.truncate(size)
    repeats = 3 if size <= MB else 1
    forth = cost([DKPROOF, "encode", CODE, data, encoded], repeats)
    back = cost([DKPROOF, "decode", encoded, os.devnull], repeats)
    print(
        f"{size:>13,} bytes: encode {forth.seconds:5.2f} s {forth.megabytes:4.0f} MB, "
        f"decode {back.seconds:5.2f} s {back.megabytes:4.0f} MB"
    )
    return max(forth.megabytes, back.megabytes)


def memory() -> list[bool]:
    with tempfile.TemporaryDirectory() as folder:
        *_, small, large = (
            whole_process(Path(folder), size) for size in (1000, MB, 100 * MB, 1000 * MB)
        )
    return [
        target("peak memory on 1 GB", large, "MB", most=400),
        target("peak memory on 1 GB, against 100 MB", large / small, "times", most=1.1),
    ]


def rates() -> list[bool]:
    from dkproof.impl.codec.files import encode_file

    met = []
    for code in (CODE, "stuffing:2,7", "chain:2,12", "multi-dt:0,30", "sliding:40,81,41"):
        summary = encode_file(code, io.BytesIO(bytes(MIB)), os.devnull)
        gap = 10**6 * abs(1 - summary.rate / summary.ideal_rate)
        met.append(target(f"{code}: gap to the ideal rate, 1 MiB of zeros", gap, "ppm", most=1000))
    return met


if __name__ == "__main__":
    # A child's peak memory counts its parent's, so memory goes first, before any large import.
    sys.exit(not all([*memory(), *throughput(), *rates()]))
