"""The encoders' steps, read exactly as the paper prints them. Both readings fail."""

from dkproof.impl.codes import PaperCode
from dkproof.proofs.algebra.steps import Section, erratum
from dkproof.proofs.machines.paper_tables import paper_table
from dkproof.proofs.tasks import Finding
from dkproof.spec.constraint import Constraint

section = Section("Encoders, for all parameters")


def _printed_sliding(word: str, n: int, j: int) -> str:
    """Operation 1 of Section III on one word, with ρ including the current bit."""
    rho = len(word)
    if word.endswith("0"):
        return "0" * (n - j) + "1"
    return "0" + word if n - j <= rho <= n - 1 else word


@section.claim(
    "erratum.sliding.steps",
    "Section III",
    "as printed; sliding.table is right",
    "exact",
    says="The run ρ includes the current bit.",
)
def sliding_steps() -> Finding:
    first, second = (_printed_sliding(word, n=2, j=2) for word in ("1", "01"))
    witness = f"SS(2) for (1,3) then turns both 1 and 01 into {first}, so ρ must count zeros only"
    return erratum(first == second, witness)


def _printed_flipping(data: str, n: int) -> str:
    """Operation 1 of Section II-B."""
    flipped, rho, flip = "", 0, False
    for bit in data:
        flipped += str(int(bit) ^ flip)
        rho = 0 if flip or bit == "1" else rho + 1
        flip = not flip and bit == "0" and rho == n - 1
    return flipped


@section.claim(
    "erratum.flipping.steps",
    "Section II-B",
    "as printed; flipping.table is right",
    "exact",
    says="Flipping the bit after a zero with ρ = k−d−1 gives Table III.",
)
def flipping_steps() -> Finding:
    stuffing, flipping = (
        paper_table(PaperCode(family, Constraint(1, 2))).rows[0]
        for family in ("stuffing", "flipping")
    )
    printed, table = stuffing[_printed_flipping("0", n=1)].output, flipping["0"].output
    witness = (
        f"for k = d+1 no zero has ρ = 0, so nothing is flipped: for (1,2) the data 0 gives "
        f"{printed}, where Table III has {table}"
    )
    return erratum(printed != table, witness)
