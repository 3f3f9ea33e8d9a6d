"""Times and rates as people write them."""

import re

_PREFIXES = {"": 0, "m": -3, "u": -6, "µ": -6, "μ": -6, "n": -9, "p": -12, "f": -15}
_MULTIPLES = {"": 0, "k": 3, "m": 6, "g": 9, "t": 12}
_NUMBER = r"\s*((?:[0-9]{1,20}(?:[.,][0-9]{0,20})?|\.[0-9]{1,20})(?:e[+-]?[0-9]{1,2})?)\s*"


def parse_seconds(text: str) -> float | None:
    """None if it is no time, or is zero.

    >>> parse_seconds("100ns"), parse_seconds("2 µs"), parse_seconds("1e-7"), parse_seconds("2 m")
    (1e-07, 2e-06, 1e-07, None)
    """
    found = re.fullmatch(_NUMBER + r"(?:([muµμnpf]?)s(?:ec)?)?\s*", text.lower())
    return _scaled(found[1], _PREFIXES[found[2] or ""]) if found else None


def parse_hertz(text: str) -> float | None:
    """None if it is no rate, or is zero.

    >>> parse_hertz("12.5 MHz"), parse_hertz("500")
    (12500000.0, 500.0)
    """
    found = re.fullmatch(_NUMBER + r"([kmgt]?)(?:hz)?\s*", text.lower())
    return _scaled(found[1], _MULTIPLES[found[2]]) if found else None


def _scaled(number: str, power: int) -> float | None:
    digits, _, exponent = number.replace(",", ".").partition("e")
    return float(f"{digits}e{int(exponent or 0) + power}") or None


def spelt_seconds(seconds: float, digits: int = 4) -> str:
    """In the unit that suits it.

    >>> spelt_seconds(6.66667e-8), spelt_seconds(-0.0009032, 9), spelt_seconds(9.99999e-7)
    ('66.67 ns', '-903.2 us', '1 us')
    """
    rounded = float(f"{seconds:.{digits}g}")
    for prefix in ("", "m", "u", "n", "p", "f"):
        unit = float(f"1e{_PREFIXES[prefix]}")
        if abs(rounded) >= unit or not rounded:
            break
    return f"{rounded / unit:.{max(digits, 3)}g} {prefix}s"
