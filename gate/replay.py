"""The one-line shell command that shows a fault again."""

import re
import shlex
from collections.abc import Sequence

_PLAIN_BITS = 200
_LONGEST_ARGUMENT = 2**17 - 1
"""Linux passes no longer argument to a program. `printf` is built into the shell."""


def replay_command(lines: Sequence[str], pipeline: Sequence[str | None]) -> str | None:
    r"""Send the lines through the programs. None if one of them is not a command.

    >>> print(replay_command(["", "01"], ["./encoder"]))
    printf '%s\n' '' 01 | ./encoder
    >>> print(replay_command(["1" + "0" * 300], ["./encoder", "./decoder"]))
    python3 -c "print('1'+'0'*300)" | ./encoder | ./decoder
    """
    programs = [program for program in pipeline if program]
    if len(programs) < len(pipeline):
        return None
    source = "printf '%s\\n' " + shlex.join(lines)
    if len(source) > _PLAIN_BITS:
        prints = ";".join(f"print({_expression(line)})" for line in lines)
        if len(prints) < _LONGEST_ARGUMENT:
            source = min(source, f'python3 -c "{prints}"', key=len)
    return " | ".join([source, *programs])


def _expression(line: str) -> str:
    def repeated(found: re.Match[str]) -> str:
        return f"'+'{found[1]}'*{len(found[0]) // len(found[1])}+'"

    text = "'" + re.sub(r"(0|1|01)\1{15,}", repeated, line) + "'"
    return text.replace("''+", "").replace("+''", "")
