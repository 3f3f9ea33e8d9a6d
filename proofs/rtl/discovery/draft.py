"""`rtl init`: the manifest that `rtl prove` would find, without the proof."""

import os
from collections.abc import Sequence

from dkproof.proofs.rtl.discovery.discovery import Discovery, discover
from dkproof.proofs.rtl.frontend.file_lists import gather_sources
from dkproof.proofs.rtl.inputs import DEFAULT_TIMEOUT
from dkproof.runtime.errors import InputError
from dkproof.runtime.processes import OutOfTime, open_job


def draft(
    files: Sequence[str | os.PathLike[str]],
    top: str | None = None,
    code: str | None = None,
    *,
    lists: Sequence[str | os.PathLike[str]] = (),
    timeout: float = DEFAULT_TIMEOUT,
) -> Discovery:
    """In its manifest, what is still a guess is marked."""
    sources = gather_sources(files, lists, top=top)
    try:
        with open_job(timeout) as job:
            return discover(sources, top, code, job)
    except OutOfTime:
        raise InputError(f"no manifest was found in {timeout:g} s") from None
