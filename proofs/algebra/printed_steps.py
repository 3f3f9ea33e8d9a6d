"""Two places where the encoders' steps, taken literally, do not give Table III."""

from dkproof.impl.codes import PaperCode
from dkproof.proofs.algebra.steps import Flaw, Section, erratum
from dkproof.proofs.machines.paper_tables import paper_table
from dkproof.proofs.tasks import Finding
from dkproof.spec.constraint import Constraint

section = Section("Encoders, for all parameters")


def _printed_sliding(word: str, n: int, j: int) -> str:
    """Operation 1 of Section III on one word, if ρ counts a closing one too."""
    rho = len(word)
    if word.endswith("0"):
        return "0" * (n - j) + "1"
    return "0" + word if n - j <= rho <= n - 1 else word


@section.claim(
    "erratum.sliding.steps",
    "Section III",
    "one reading; sliding.table proves the other",
    "exact",
    says="ρ is the run of zeros “including the current bit”, which may or may not count a one.",
)
def sliding_steps() -> Finding:
    first, second = (_printed_sliding(word, n=2, j=2) for word in ("1", "01"))
    witness = f"if a one counts, SS(2) for (1,3) turns both 1 and 01 into {first}"
    remark = "if only zeros count, the steps give Table III."
    return erratum(Flaw.AMBIGUITY, first == second, witness, remark)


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
    says="The steps flip the bit after a zero with ρ = k−d−1, which leaves out k = d+1.",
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
    remark = "the section is about k ≥ d+2. The proof of Theorem 1 flips every bit for k = d+1."
    return erratum(Flaw.OMISSION, printed != table, witness, remark)
