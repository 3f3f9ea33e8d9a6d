"""`[streams]` of a code file: which DT feeds each bit of a table of words."""

from collections.abc import Collection, Mapping

from dkproof.runtime.errors import InputError, quoted

UNNAMED = "rest"
"""The stream of the bits that `[streams]` does not name."""


def inner_nodes(words: Collection[str]) -> set[str]:
    """Each data bit, named by the bits before it in its word."""
    return {word[:length] for word in words for length in range(len(word))}


def read_streams(table: object, words: Collection[str]) -> dict[str, str]:
    if not isinstance(table, Mapping):
        raise InputError("[streams] must be a table")
    nodes, streams = inner_nodes(words), {}
    for node, name in table.items():
        where = f"row {quoted(node)} of [streams]"
        if node not in nodes:
            raise InputError(
                f"{where} must be the bits before a bit of some data word, "
                'as "" is for the first bit'
            )
        if type(name) not in (str, int) or not str(name).strip():
            raise InputError(f'{where} must name a stream, as in "a"')
        streams[node] = str(name).strip()
    if UNNAMED in streams.values() and len(streams) < len(nodes):
        raise InputError(f"[streams] has {UNNAMED}, which is the name for the bits it leaves out")
    return streams
