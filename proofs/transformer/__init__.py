"""Claims about the distribution transformer (DT), on the functions that the file codec runs."""

from functools import partial

from dkproof.proofs.tasks import Task
from dkproof.proofs.transformer import laws, search, step, tables

_EVERY_STEP = "every state, symbol and word"


def tasks() -> list[Task]:
    task = partial(Task, section="Distribution transformer")
    return [
        task(
            "dt.formula",
            "A step of the DT is the file format's formula.",
            _EVERY_STEP,
            "z3",
            step.prove_formula,
        ),
        task(
            "dt.inverts",
            "Restoring after a step gives back the state, and the word if one was taken.",
            _EVERY_STEP,
            "z3",
            partial(step.prove, laws.INVERTS),
        ),
        task(
            "dt.onto",
            "A step after restoring gives back the state and the symbol.",
            _EVERY_STEP,
            "z3",
            partial(step.prove, laws.ONTO),
        ),
        task(
            "dt.word-size",
            "In both directions the state stays in [2³¹, 2⁶³), and no value overflows 64 bits.",
            _EVERY_STEP,
            "z3",
            partial(step.prove, laws.DRAW_FITS, laws.RESTORE_FITS),
        ),
        task(
            "dt.progress",
            "A step takes from the state the information of its symbol, less at most 0.012 bits.",
            _EVERY_STEP,
            "z3",
            partial(step.prove, laws.PROGRESS),
        ),
        task(
            "dt.search",
            "The search for a symbol finds the one that owns the state's slot.",
            "every state and every well-formed table",
            "z3",
            search.prove,
        ),
        task(
            "dt.tables",
            "The tables divide the slots by the exact biases, and spell what the encoder sends.",
            f"every entry for {', '.join(tables.CODES)}",
            "exhaustive",
            tables.prove,
        ),
    ]
