"""What a signal depends on."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import lru_cache

from dkproof.proofs.rtl.circuit.circuit import TRUE
from dkproof.proofs.rtl.circuit.model import Folded, Model


def sources_under(
    model: Model, roots: Sequence[int], known: Collection[int] = (), one_cycle: bool = False
) -> list[int]:
    """The inputs and latches that these literals of a model read, short of the known nodes.

    They come depth first and a cycle at a time, so that those which meet in a gate are close.
    """
    fanins, following = _wiring(model)
    seen, found, queue = {0, *known}, [], list(roots)
    for root in queue:
        pending = [root]
        while pending:
            if (node := pending.pop() & ~1) in seen:
                continue
            seen.add(node)
            if node in fanins:
                pending += fanins[node]
            else:
                found.append(node)
                queue += [following[node]] if node in following and not one_cycle else []
    return found


def masks_read(model: Model, sources: Iterable[int]) -> Callable[[int], int]:
    """For a literal, those of the sources that it reads in a cycle after the first, as a mask."""
    folded, masks = Folded(model, {model.latches[0][0]: TRUE}), [0] * model.size
    for source in sources:
        masks[source >> 1] = 1 << (source >> 1)
    for gate, a, b in folded.gates_under(gate for gate, _, _ in model.gates):
        masks[gate >> 1] |= masks[a >> 1] | masks[b >> 1]
    return lambda literal: masks[folded[literal] >> 1]


@lru_cache(1)
def _wiring(model: Model) -> tuple[dict[int, tuple[int, int]], dict[int, int]]:
    return {gate: (a, b) for gate, a, b in model.gates}, dict(model.latches)
