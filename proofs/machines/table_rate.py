"""The long-run rate of a table on fair data bits. It is a reported figure, and no verdict."""

import numpy as np

from dkproof.spec.transducer import Transducer

_WORK = 50_000_000
_SETTLED = 1e-13


def table_rate(transducer: Transducer) -> float | None:
    """Data bits per channel bit. None if nothing is sent, or the chain settles too slowly."""
    rows = [
        (state, row.target, len(word), len(row.output))
        for state, words in enumerate(transducer.rows)
        for word, row in words.items()
    ]
    source, target, taken, sent = np.array(rows).T
    chance = 0.5**taken
    share = np.zeros(len(transducer.rows))
    share[0] = 1
    fixed_rate = np.array_equal(taken * sent[0], sent * taken[0])
    for _ in range(min(_WORK // len(rows), 100_000)):
        flow = share[source] * chance
        following = np.bincount(target, flow, len(share))
        if fixed_rate or np.abs(following - share).sum() < _SETTLED:
            return float(flow @ taken / (flow @ sent)) if flow @ sent > _SETTLED else None
        # Half a step has the same limit, and cannot oscillate.
        share = (share + following) / 2
    return None
