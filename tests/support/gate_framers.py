"""Framers written as a maintainer would, on bytes and with zlib, each with faults to plant."""

import binascii
import re
import zlib

from dkproof import load_code

FLAG = "01111110"


def lowest_first(data):
    return "".join(f"{byte:08b}"[::-1] for byte in data)


def packed(bits, step=-1):
    return bytes(int(bits[at : at + 8][::step], 2) for at in range(0, len(bits), 8))


def fcs16(bits):
    return f"{binascii.crc_hqx(packed(bits, 1), 0xFFFF) ^ 0xFFFF:016b}"


def hdlc_sender(fault="", flags=1):
    def send(bits):
        check = fcs16(bits)
        if fault == "not inverted":
            check = f"{int(check, 2) ^ 0xFFFF:016b}"
        if fault == "zero taken for no sum" and "1" not in check:
            check = "1" * 16
        body = (bits + check).replace("11111", "111110")
        if fault == "last stuff bit" and body.endswith("111110") and check.endswith("1"):
            body = body[:-1]
        if fault == "count restarts":
            body = bits.replace("11111", "111110") + check.replace("11111", "111110")
        return FLAG * flags + body + FLAG * flags

    return send


def hdlc_receiver(fault=""):
    def receive(line):
        opening = f"(?:{FLAG})" + ("" if fault == "one flag" else "+")
        found = re.match(f"{opening}(.*?){FLAG}", line)
        if not found or "111111" in found[1] or found[1].endswith("11111"):
            return "reject"
        bits = found[1].replace("111110", "11111")
        if len(bits) % 8 or len(bits) < (32 if fault == "no short frames" else 16):
            return "reject"
        seen = {"no check": 0, "half a check": 8}.get(fault, 16)
        return bits[:-16] if fcs16(bits[:-16])[:seen] == bits[-16:][:seen] else "reject"

    return receive


def ethernet(data, least=60):
    data = data.ljust(least, b"\0")
    return b"\x55" * 7 + b"\xd5" + data + zlib.crc32(data).to_bytes(4, "little")


def gigabit_sender(least=60):
    code = load_code("8b10b")

    def send(bits):
        frame = ethernet(packed(bits, 1), least)
        words = "".join(f"{byte:08b}" for byte in frame[1:])
        return code.encode(f"<K27.7>{words}<K29.7>" + "<K23.7>" * (1 + len(frame) % 2))

    return send


def nibbles(data):
    return "".join(f"{byte & 15:04b}{byte >> 4:04b}" for byte in data)
