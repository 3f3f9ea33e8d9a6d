"""$readmemb and $readmemh, by IEEE 1800, section 21.4."""

import re

from dkproof.proofs.rtl.circuit.circuit import FALSE
from dkproof.proofs.rtl.frontend.verilog.expressions import Expressions
from dkproof.proofs.rtl.frontend.verilog.gates import UNKNOWN, Bits, X
from dkproof.proofs.rtl.frontend.verilog.layout import indices
from dkproof.proofs.rtl.frontend.verilog.operators import constant, number
from dkproof.proofs.rtl.frontend.verilog.parsing import Node
from dkproof.runtime.errors import InputError, errors_about, quoted

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)


def load_memory(process: Expressions, call: Node) -> None:
    name, assignment, *bounds = call.arguments
    array = assignment.left
    kind = array.type.canonicalType
    if kind.kind.name != "FixedSizeUnpackedArrayType" or not kind.elementType.isIntegral:
        raise process.refusal(call, f"{call.subroutineName} into a {array.type}")
    places, width = indices(kind.range), kind.elementType.bitWidth
    given = [number(process.value(bound), bound.type.isSigned) for bound in bounds]
    given += sorted((places[0], places[-1]))[len(given) :]
    first, last = given
    if first is None or last is None or first not in places or last not in places:
        raise process.refusal(call, f"{call.subroutineName} with addresses outside its array")
    step = 1 if first <= last else -1
    wanted, address, keys = range(first, last + step, step), first, process.fixed_target(array)
    with errors_about(process.signals.parsed.place_of(call)):
        for token in _COMMENT.sub(" ", _text(process, name)).split():
            if token[0] == "@":
                address = number(_digits(token[1:], 4)) or 0
                if address not in wanted or max(_digits(token[1:], 4)) in UNKNOWN:
                    raise InputError(f"the address {quoted(token)} is outside the array")
                continue
            word = _digits(token, 4 if call.subroutineName == "$readmemh" else 1)
            if address in wanted:
                start = places.index(address) * width
                fill = [X if word[-1] in UNKNOWN else FALSE] * width
                process.save(keys[start : start + width], (word + fill)[:width])
            address += step


def _text(process: Expressions, name: Node) -> str:
    parsed = process.signals.parsed
    if name.kind.name == "Conversion" and name.type.isString and name.operand.type.isIntegral:
        name = name.operand
    if name.type.isIntegral and (value := number(process.value(name))) is not None:
        spelt = (
            value.to_bytes(name.type.bitWidth // 8 + 1).replace(b"\0", b"").decode(errors="replace")
        )
    elif known := process.evaluated(name):
        spelt = known.convertToStr().value
    else:
        raise InputError("the memory file's name is not a constant")
    folders = [parsed.sources.folder, parsed.file_of(name.sourceRange.start).parent]
    paths = [folder / spelt for folder in folders]
    return parsed.read(next((path for path in paths if path.is_file()), paths[0]))


def _digits(token: str, size: int) -> Bits:
    digits = token.replace("_", "").lower()
    if not re.fullmatch("[0-9a-fxz?]+" if size == 4 else "[01xz?]+", digits):
        raise InputError(f"the memory file has {quoted(token)}, which is not a number")
    return [
        bit
        for digit in reversed(digits)
        for bit in ([X] * size if digit in "xz?" else constant(int(digit, 16), size))
    ]
