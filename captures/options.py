"""The options that say how a file becomes bits."""

import math
import re
from dataclasses import dataclass, fields
from numbers import Real

from dkproof.captures.units import parse_seconds
from dkproof.runtime.arguments import WrongType
from dkproof.runtime.errors import InputError, quoted

BIT_FORMATS = ("bits", "hex", "hex-lsb", "packed-msb", "packed-lsb", "runs", "intervals", "encoded")
WAVEFORM_FORMATS = ("sr", "vcd", "fst", "csv")
DISK_FORMATS = ("hfe", "hxc-mfm", "scp", "kryoflux")
FORMATS = (*BIT_FORMATS, *WAVEFORM_FORMATS, *DISK_FORMATS)
EDGES = ("rising", "falling", "both", "none")
MOST_BITS = 10**18
_TEXTS = ("format", "channel", "clock", "valid", "bit_order", "edge", "minus", "track", "time")


@dataclass(frozen=True)
class Reading:
    """None is an option that was not given."""

    format: str | None = None
    channel: str | None = None
    cell: str | float | None = None
    clock: str | None = None
    valid: str | None = None
    bit_order: str | None = None
    edge: str | None = None
    minus: str | None = None
    track: str | None = None
    each_line: bool = False
    time: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "each_line", bool(self.each_line))
        for name in _TEXTS:
            if not isinstance(value := getattr(self, name), str | None):
                raise WrongType(f"{name} must be text, not {type(value).__name__}")
        for name, known in (("format", FORMATS), ("edge", EDGES), ("bit_order", ("msb", "lsb"))):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, value.strip().lower())
                if getattr(self, name) not in known:
                    what = f"{name.replace('_', ' ')} {quoted(value)}"
                    raise InputError(f"there is no {what}; give one of {', '.join(known)}")
        if self.track is not None:
            if not (found := re.fullmatch(r"\s*([0-9]{1,5})(?:[.:,]([01]))?\s*", self.track)):
                raise InputError(f"--track is a cylinder and a head, as 12.1, not {self.track!r}")
            object.__setattr__(self, "track", f"{int(found[1])}.{found[2] or 0}")
        if self.cell_seconds is not None and self.clock is not None:
            raise InputError("--clock stands in place of --cell, so give only one of them")
        if self.clock is None and (self.valid is not None or self.bit_order):
            raise InputError("--valid and --bit-order need --clock")
        if self.clock is not None and self.minus is not None:
            raise InputError("--minus needs a cell time, so it does not go with --clock")

    @property
    def cell_seconds(self) -> float | None:
        """None for `auto`."""
        cell = self.cell
        if cell is None or (isinstance(cell, str) and cell.strip().lower() == "auto"):
            return None
        if isinstance(cell, str):
            if seconds := parse_seconds(cell):
                return seconds
        elif isinstance(cell, Real) and not isinstance(cell, bool) and 1e-100 < cell < math.inf:
            return float(cell)
        raise InputError(f"--cell must be auto or a time, such as 100ns or 2us, not {quoted(cell)}")

    def allow_only(self, what: str, *names: str) -> None:
        """An option that nothing reads is an error, since its user expects something of it."""
        for field in fields(self):
            value = self.cell_seconds if field.name == "cell" else getattr(self, field.name)
            if field.name not in ("format", *names) and value is not None and value is not False:
                if field.name == "each_line":
                    raise InputError(f"--each-line needs the format bits, not {what}")
                raise InputError(f"--{field.name.replace('_', '-')} does not apply to {what}")
