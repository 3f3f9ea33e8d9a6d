"""Which manifests are judged by a reference that is a function, and by which."""

from dkproof.impl.codes.accumulator_code import AccumulatorCode
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.model.claims.function_reference import FunctionReference, PortWord
from dkproof.proofs.rtl.model.manifest.description import Requirements
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.runtime.errors import InputError


def function_reference(harness: Harness, requirements: Requirements) -> FunctionReference | None:
    code, framing = requirements.code, requirements.framing
    if code is None or not (isinstance(code, AccumulatorCode) or requirements.sliding_block):
        return None
    if framing.adds_words or framing.has_choice or requirements.in_stages or requirements.tied:
        subject = "sliding_block" if requirements.sliding_block else "an accumulator code"
        raise InputError(f"{subject} cannot go with a frame, fill, a link, or a flag for each word")
    ports = port_word(harness), len(harness.wires.sent)
    # Imported here, since few manifests need numpy.
    from dkproof.proofs.rtl.model.claims.accumulator import AccumulatorDecoding, AccumulatorEncoding
    from dkproof.proofs.rtl.model.claims.window import WindowDecoding

    if requirements.sliding_block or not isinstance(code, AccumulatorCode):
        return WindowDecoding(code, *ports)
    return (AccumulatorDecoding if requirements.decoding else AccumulatorEncoding)(code, *ports)


def port_word(harness: Harness) -> PortWord:
    """As the design sees it, noise and all, so that its gates can equal the reference's."""
    source = harness.source
    there = [keep.literal for keep in source.keeps for _ in range(source.lane_width)]
    return PortWord(there, literals(source.word))
