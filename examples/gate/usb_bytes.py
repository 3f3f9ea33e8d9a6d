"""USB bit stuffing from bytes to bytes, lowest bit first. Zeros fill the last byte.

usage: usb_bytes.py encode|decode [--hex]
"""

import sys


def unpack(raw: bytes) -> str:
    return "".join(f"{byte:08b}"[::-1] for byte in raw)


def pack(bits: str) -> bytes:
    return bytes(int(bits[at : at + 8][::-1], 2) for at in range(0, len(bits), 8))


def encode(data: bytes) -> bytes:
    return pack(unpack(data).replace("111111", "1111110"))


def decode(line: bytes) -> bytes | None:
    bits = unpack(line).replace("1111110", "111111")
    data = pack(bits[: len(bits) // 8 * 8])
    return data if encode(data) == line else None


if __name__ == "__main__":
    convert = encode if sys.argv[1] == "encode" else decode
    if "--hex" in sys.argv:
        for text in sys.stdin:
            answer = convert(bytes.fromhex(text))
            print("reject" if answer is None else answer.hex())
    elif (answer := convert(sys.stdin.buffer.read())) is None:
        sys.exit(65)
    else:
        sys.stdout.buffer.write(answer)
