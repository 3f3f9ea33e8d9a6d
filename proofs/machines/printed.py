"""One of the paper's codes against the table that the paper prints for it."""

from dkproof.impl.automata.channel_graph import channel_graph
from dkproof.impl.automata.derived_decoder import DerivedDecoder
from dkproof.impl.codes import Code, PaperCode
from dkproof.proofs.machines.faults import departure
from dkproof.proofs.machines.paper_tables import paper_table
from dkproof.proofs.tasks import Finding


def encoder_departure(code: Code) -> Finding | None:
    assert isinstance(code, PaperCode)
    return departure(code, paper_table(code).by_bit, "the table")


def decoder_departure(code: Code) -> Finding | None:
    assert isinstance(code, PaperCode)
    reference = DerivedDecoder(channel_graph(paper_table(code)))
    return departure(code, reference, "the table", decoding=True)
