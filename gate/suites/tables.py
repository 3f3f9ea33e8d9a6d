"""The suites of a code that has a table, or of a bare constraint."""

from random import Random

from dkproof.gate.reference import Reference
from dkproof.gate.suites import cover, lengths, packed
from dkproof.gate.suites.sampled import sampled_messages
from dkproof.gate.suites.suite import Suite
from dkproof.gate.suites.symbols import symbol_messages
from dkproof.gate.target import Target


def message_suites(
    target: Target, reference: Reference | None, length: int | None, seed: int
) -> list[Suite]:
    random = Random(seed)
    suites = [lengths.short_messages(target, length)]
    if reference:
        suites.append(cover.row_messages(target, reference, random))
        suites.append(symbol_messages(target, reference, Random(seed)))
        suites.append(cover.step_messages(target, reference, random))
        if target.wire.packed:
            suites.append(packed.byte_endings(target, reference))
    suites.append(lengths.run_messages(target, random))
    suites.append(sampled_messages(target, seed))
    suites.append(lengths.long_messages(target, random))
    return suites
