"""The options by which the user tells `rtl prove` and `rtl init` what they know of a design."""

import tomllib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from dkproof.commands.options import Job
from dkproof.runtime.errors import InputError, quoted

_LISTS = ("sources", "include", "symbols", "fill", "forbid")
_TEXTS = ("top", "clock", "code", "frame", "start")


def parse_settings(texts: Iterable[str]) -> dict[str, Any]:
    """A value is TOML if it reads so, and else plain text.

    >>> parse_settings(["in.order=lsb", "parameters.W = 8", "drive.m=4'b10", "fill=K28.5,K28.0"])
    {'in.order': 'lsb', 'parameters.W': 8, 'drive.m': "4'b10", 'fill': ['K28.5', 'K28.0']}
    """
    settings = {}
    for text in texts:
        key, sign, value = (part.strip() for part in text.partition("="))
        if not (sign and key and value):
            raise InputError(f"--set takes KEY=VALUE, as in drive.mode=1, not {quoted(text)}")
        settings[key] = _value(key, value)
    return settings


def _value(key: str, text: str) -> Any:
    # A string parameter keeps its quotes.
    is_quoted = key.startswith(("parameters.", "defines.")) and text[0] in "\"'"
    with suppress(ValueError, RecursionError):
        [value] = tomllib.loads(f"value = {text}").values()
        is_meant = isinstance(value, str | list | dict) or key not in (*_TEXTS, *_LISTS)
        if is_meant and not is_quoted and isinstance(value, int | str | list | dict):
            return [value] if key in _LISTS and isinstance(value, str) else value
    return [part.strip() for part in text.split(",")] if key in _LISTS else text


set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    callback=lambda context, option, texts: parse_settings(texts),
    help="A key of the manifest, as in parameters.WIDTH=8 or drive.mode=1. Repeatable.",
)


def wave_options(job: Job) -> Job:
    wave = click.option(
        "--wave",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="A VCD or FST file from your testbench, which shows how the design is driven.",
    )
    scope = click.option(
        "--scope", metavar="PATH", help="The design's instance in that file, if several fit."
    )
    return wave(scope(job))
