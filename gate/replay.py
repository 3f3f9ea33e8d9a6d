"""The one-line shell command that shows a fault again."""

import re
import shlex
from collections.abc import Sequence

from dkproof.gate.wires import Wire

_HEX_DUMP = "od -An -v -tx1"
_PLAIN_BITS = 200
_LONGEST_ARGUMENT = 2**17 - 1
"""Linux passes no longer argument to a program. `printf` is built into the shell."""


def replay_command(lines: Sequence[str], pipeline: Sequence[str | None], wire: Wire) -> str | None:
    r"""Send the lines through the programs. None if one of them is not a command.

    >>> print(replay_command(["", "01"], ["./encoder"], Wire()))
    printf '%s\n' '' 01 | ./encoder
    >>> print(replay_command(["1" + "0" * 300], ["./encoder", "./decoder"], Wire()))
    python3 -c "print('1'+'0'*300)" | ./encoder | ./decoder
    >>> print(replay_command(["00111111"], ["./encoder"], Wire("bytes")))
    printf '\077' | ./encoder | od -An -v -tx1
    """
    programs = [program for program in pipeline if program]
    if len(programs) < len(pipeline):
        return None
    texts = [wire.write(line) for line in lines]
    if wire.notation == "bytes":
        return "; ".join(" | ".join([_raw(text), *programs, _HEX_DUMP]) for text in texts)
    prints = ";".join(f"print({_expression(text)})" for text in texts)
    return " | ".join([_shorter("printf '%s\\n' " + shlex.join(texts), prints), *programs])


def _raw(digits: str) -> str:
    octal = "".join(f"\\{byte:03o}" for byte in bytes.fromhex(digits))
    script = f"open(1,'wb').write(bytes.fromhex({_expression(digits)}))"
    return _shorter(f"printf '{octal}'", script)


def _shorter(plain: str, script: str) -> str:
    if len(plain) <= _PLAIN_BITS or len(script) >= _LONGEST_ARGUMENT:
        return plain
    return min(plain, f'python3 -c "{script}"', key=len)


def _expression(line: str) -> str:
    def repeated(found: re.Match[str]) -> str:
        return f"'+'{found[1]}'*{len(found[0]) // len(found[1])}+'"

    text = "'" + re.sub(r"(<[^<>]*>|\w|\w\w)\1{15,}", repeated, line) + "'"
    return text.replace("''+", "").replace("+''", "")
