"""An HDLC framer for whole bytes, on the gate's line protocol. `--faulty` plants a rare fault."""

import sys

FLAG = "01111110"


def check_sequence(bits: str) -> str:
    crc = 0xFFFF
    for bit in bits:
        crc = crc >> 1 ^ (0x8408 if crc & 1 != int(bit) else 0)
    return f"{crc ^ 0xFFFF:016b}"[::-1]


def frame(bits: str, faulty: bool) -> str:
    line, ones = [], 0
    for bit in bits + check_sequence(bits):
        if ones == 5:
            line.append("0")
            ones = 0
        line.append(bit)
        ones = ones + 1 if bit == "1" else 0
    if ones == 5 and not faulty:
        line.append("0")
    return FLAG + "".join(line) + FLAG


if __name__ == "__main__":
    for message in sys.stdin:
        print(frame(message.strip(), "--faulty" in sys.argv))
