"""What a program or a capture is held to: a code, or a bare constraint."""

import os
import re

from dkproof.impl.codes import Code, load_code
from dkproof.spec.constraint import Constraint

CodeOrConstraint = str | os.PathLike[str] | Code | Constraint


def resolve(subject: CodeOrConstraint) -> Code | Constraint:
    """A code, or a bare constraint if the text has the form `D,K`.

    >>> resolve("2,7"), resolve("mfm").name
    (Constraint(d=2, k=7, view=<View.ZEROS: 'zeros'>), 'mfm')
    """
    if isinstance(subject, Constraint):
        return subject
    if isinstance(subject, str) and (pair := re.fullmatch(r"\(?([-+\d ]+),([^,.)]+)\)?", subject)):
        return Constraint.parse(*pair.groups())
    return load_code(subject)
