"""Formats that are not read, each with the tool that converts it.

Read as packed bits, their headers and tables would give violations that are not on the line.
"""

import re

_SALEAE = "which is not read; in Logic, export the raw data as CSV"
_LOGICDATA = f"Saleae's .logicdata, {_SALEAE}"
_SECTORS = (
    "which holds a disk's data and not its channel bits; check an HFE or SCP image of the disk"
)


def _hxc(what: str, format: str = "HXC_HFE") -> str:
    new = "new.hfe" if format == "HXC_HFE" else "new.scp"
    call = f"hxcfe -finput:FILE -conv:{format} -foutput:{new}"
    return f"{what}, which is not read; convert it with HxC's `{call}`"


def _flux(what: str) -> str:
    return _hxc(what, "SCP_FLUX_STREAM")


def _mame(what: str) -> str:
    """floptool can write HxC's MFM too, but only at one cell time, which spoils GCR."""
    first = "floptool flopconvert auto mfi FILE new.mfi"
    then = "hxcfe -finput:new.mfi -conv:SCP_FLUX_STREAM -foutput:new.scp"
    return f"{what}, which is not read; convert it with MAME's `{first}`, and HxC's `{then}`"


_SIGNATURES = (
    (rb"(?s)\x7f.{0,4}Data save", _LOGICDATA),
    (rb"<SALEAE>", f"Saleae's binary export, {_SALEAE}"),
    (rb"GHDLwave\n", "GHDL's .ghw, which is not read; simulate with --vcd or --fst"),
    (rb"A2R[123]\xff\n\r\n", _flux("an Applesauce A2R image")),
    (rb"WOZ[12]\xff\n\r\n", _hxc("an Applesauce WOZ image")),
    (rb"MOOF\xff\n\r\n", _mame("an Applesauce MOOF image")),
    (rb"CAPS\0\0\0\x0c", _hxc("an IPF image")),
    (rb"GCR-15[47]1\0", _mame("a Commodore G64 image")),
    (rb"86BF[\0-\x1f]", _hxc("an 86F image of 86Box")),
    (rb"(MAME|MESS)FLOPPYIMAGE", _flux("MAME's MFI image")),
    (rb"HxC_Stream_Image", _flux("HxC's stream HFE image")),
    (rb"DFE[R2]\0", _flux("a DiscFerret DFI image")),
    (rb"PRI \0", _hxc("PCE's PRI image")),
    (rb"PFI \0", "PCE's PFI image, which is not read; convert it to SCP with PCE's pfi"),
    (rb"RSY\0", _hxc("a Pasti STX image")),
    (
        rb"\xeeMFM\r\n\x1a\0",
        "a hard-disk file of David Gesswein's MFM emulator, which is not read; its mfm_util "
        "decodes it, and tr_to_vcd.py of sigrok-disk converts a file of transitions to VCD",
    ),
    (rb"IMD [0-9]\.[0-9]+:", f"an ImageDisk image, {_SECTORS}"),
    (rb"MV - CPC|EXTENDED CPC DSK", f"a DSK image, {_SECTORS}"),
    (
        rb"\x1f\x8b\x08|BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf",
        "compressed; unpack it first",
    ),
)
_SECTOR_ENDINGS = "adf d64 d71 d81 d88 do dsd dsk ima img msa po ssd st td0 trd vdk"
_ENDINGS = {
    "logicdata": _LOGICDATA,
    "dmk": _hxc("a DMK image"),
    "nib": _hxc("a NIB image"),
    "flux": "FluxEngine's flux file, which is not read; export it as SCP with FluxEngine",
    "tc": "a TransCopy image, which is not read; convert it to HFE or SCP",
    **{ending: f"a .{ending} image, {_SECTORS}" for ending in _SECTOR_ENDINGS.split()},
}


def by_signature(head: bytes) -> str | None:
    return next((what for pattern, what in _SIGNATURES if re.match(pattern, head)), None)


def by_name(name: str) -> str | None:
    """For a file that is not text, and has no signature."""
    _, dot, ending = name.lower().rpartition(".")
    return _ENDINGS.get(ending) if dot else None
