"""The claims of sign-off in words, and what a manifest did not ask."""

from collections.abc import Iterator

from dkproof.proofs.rtl.model.claims.function_reference import FunctionReference
from dkproof.proofs.rtl.model.claims.reference import Reference
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.description import Interface, Requirements
from dkproof.runtime.errors import InputError
from dkproof.runtime.time_limit import late_note
from dkproof.spec.claims import Claim, NotAsked, Verdict


def is_sign_off(goal: str) -> bool:
    return goal in ("latency", "gapless") or goal.startswith("assert.")


def sign_off_claims(
    interface: Interface, requirements: Requirements, timeout: float
) -> list[Claim]:
    asked, legal = interface.sign_off, "legal " * requirements.decoding
    claims = {}
    if cycles := asked.latency:
        unit = "bit" if interface.output.count else "whole word of the port"
        claims["latency"] = (
            f"Each {unit} that is owed goes out within {cycles:,} cycle{'s' * (cycles > 1)} of the "
            "input that settles it. Stalls do not count.",
            f"all {legal}input",
        )
    if asked.gapless:
        alone = interface.input.repeats and not interface.overlapping
        claims["gapless"] = (
            "While input is always on offer and nothing stalls, the output, once begun, has a word "
            "in every cycle.",
            "each frame by itself"
            if alone
            else f"all {legal}input with no gap or stall since reset",
        )
    for key in asked.keys("assert"):
        claims[key] = f"In every cycle, those of the reset too: {asked.texts[key]}", "all input"
    late = late_note(timeout)
    return [
        Claim(name, text, Verdict.UNKNOWN, f"{scope}, unbounded time", "search", timeout, note=late)
        for name, (text, scope) in claims.items()
    ]


def _is_a_table(reference: Reference | None) -> bool:
    return reference is not None and not isinstance(reference, FunctionReference)


def require_monitors(system: System) -> None:
    asked = system.harness.interface.sign_off
    if asked.latency and system.reference is None:
        raise InputError(
            "latency needs a code that is a table, with one line for each input: with fill, a "
            "choice of frames, fields or a scrambler, dkproof cannot say when a bit is owed"
        )
    if asked.latency and not _is_a_table(system.reference):
        raise InputError("latency cannot go with an accumulator code, or with sliding_block")
    if asked.gapless and system.requirements.decoding and not _is_a_table(system.acceptor):
        raise InputError("gapless needs a decoder whose code is a table, to tell legal input")


def not_asked(system: System) -> Iterator[NotAsked]:
    interface = system.harness.interface
    asked = interface.sign_off
    if interface.uses("reset") and interface.reset_cycles and not asked.resets_again:
        yield NotAsked("resets", 'The reset came once, with the input idle. Set resets = "any".')
    if _is_a_table(system.reference) and not asked.latency:
        yield NotAsked("latency", "No delay was bounded, but by the patience. Give latency.")
    if not asked.gapless and (_is_a_table(system.acceptor) or not system.requirements.decoding):
        yield NotAsked("gapless", "The output was allowed gaps. Set gapless = true.")
    if not asked.keys("assert"):
        yield NotAsked(
            "assert", "The ports were not judged in reset, nor between words. Give [assert]."
        )
