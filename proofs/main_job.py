"""The main job: every claim about the reference encoders and the paper, in reading order."""

from dkproof.proofs import transformer, trees
from dkproof.proofs.algebra import (
    capacity,
    flipping_gain,
    interleaving,
    optimality,
    printed_steps,
    rates,
    table_iv,
)
from dkproof.proofs.algebra.codec_biases import codec_bias_tasks
from dkproof.proofs.machines.catalogue import catalogue_tasks
from dkproof.proofs.structure import structure_tasks
from dkproof.proofs.symbolic.bounded import bounded_tasks
from dkproof.proofs.symbolic.inductions import induction_tasks
from dkproof.proofs.tasks import Task


def main_tasks(bound: int, wide: bool) -> list[Task]:
    return [
        *induction_tasks(),
        *printed_steps.section.tasks,
        *catalogue_tasks(wide),
        *structure_tasks(),
        *bounded_tasks(bound, wide),
        *transformer.tasks(),
        *capacity.section.tasks,
        *optimality.section.tasks,
        *rates.section.tasks,
        *flipping_gain.section.tasks,
        *interleaving.section.tasks,
        *interleaving.ranged_tasks(wide),
        *codec_bias_tasks(wide),
        *table_iv.section.tasks,
        *trees.tasks(wide),
    ]
