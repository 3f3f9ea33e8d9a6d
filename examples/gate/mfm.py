"""MFM in plain Python. As a script, `mfm.py encode` or `mfm.py decode` speaks the line protocol."""

import sys


def encode(data: str) -> str:
    cells, previous = [], "0"
    for bit in data:
        clock = "1" if previous == bit == "0" else "0"
        cells.append(clock + bit)
        previous = bit
    return "".join(cells)


def decode(line: str) -> str:
    data = line[1::2]
    return data if encode(data) == line else "reject"


if __name__ == "__main__":
    convert = {"encode": encode, "decode": decode}[sys.argv[1]]
    for text in sys.stdin:
        print(convert(text.strip()))
