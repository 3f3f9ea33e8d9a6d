"""The main job's claims about codes at capacity with the fewest DTs."""

from dkproof.proofs.tasks import Task
from dkproof.proofs.trees import counts, grafting, one_dt


def tasks(wide: bool) -> list[Task]:
    return [*counts.tasks(wide), *grafting.section.tasks, *one_dt.tasks(wide)]
