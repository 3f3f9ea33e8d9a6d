"""The default gate, on an encoder and a decoder in plain Python."""

import shlex
import sys
from pathlib import Path

from measure import DKPROOF, cost, target

EXAMPLE = Path(__file__).parents[1] / "examples" / "gate" / "mfm.py"
BYTES_EXAMPLE = EXAMPLE.with_name("usb_bytes.py")
CODES = ("usb", "rll27-ibm", "rll17", "sliding:2,5,3", "chain:2,12", "sliding:40,81,41")

# It knows one code, as a table. Unlike `dkproof filter`, it costs nothing to start.
PLAIN = """
import sys
steps, endings = {steps!r}, {endings!r}
for line in sys.stdin:
    state, sent = 0, []
    for bit in line.strip():
        row = steps[state][bit == "1"]
        if row is None:
            break
        sent.append(row[0])
        state = row[1]
    else:
        if endings[state] is not None:
            print("".join(sent) + endings[state])
            continue
    print("reject")
"""


def python(*arguments: object) -> str:
    return shlex.join([sys.executable, *map(str, arguments)])


def plain_programs(name: str) -> list[str]:
    from dkproof.impl.automata.tabulate import tabulate
    from dkproof.impl.codes import load_code

    code = load_code(name)
    return [
        python(
            "-c",
            PLAIN.format(
                steps=[[row and tuple(row) for row in rows] for rows in machine.steps],
                endings=machine.endings,
            ),
        )
        for machine in (tabulate(code.encoder), tabulate(code.decoder))
    ]


def gate(label: str, code: str, encoder: str, decoder: str, *options: str, expect: int = 0) -> bool:
    command = [DKPROOF, "gate", code, "--encoder", encoder, "--decoder", decoder, *options]
    spent = cost(command, expect=expect)
    return target(f"{label}, in {spent.megabytes:.0f} MB", spent.seconds, "s", most=10)


if __name__ == "__main__":
    mfm = python(EXAMPLE, "encode"), python(EXAMPLE, "decode")
    in_bytes = [python(BYTES_EXAMPLE, direction) for direction in ("encode", "decode")]
    in_hex = [f"{command} --hex" for command in in_bytes]
    filters = [shlex.join([str(DKPROOF), "filter", way, "8b10b"]) for way in ("encode", "decode")]
    met = [
        gate("gate mfm, examples/gate/mfm.py", "mfm", *mfm),
        gate("the same with --word-bits 8", "mfm", *mfm, "--word-bits", "8"),
        gate("the same on 1,3 alone", "1,3", *mfm),
        gate("the same against fm, refuted and shrunk", "fm", *mfm, expect=1),
        gate("gate usb --wire hex", "usb", *in_hex, "--wire", "hex"),
        gate("gate usb --wire bytes", "usb", *in_bytes, "--wire", "bytes"),
        gate("gate 8b10b, dkproof filter", "8b10b", *filters),
        *(gate(f"gate {code}, a table", code, *plain_programs(code)) for code in CODES),
    ]
    sys.exit(not all(met))
