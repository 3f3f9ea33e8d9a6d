"""A second opinion on `rtl prove`, from the side of a design's user.

The checker and the replay judge share one reading of the specification, so they cannot catch a hole
in it. This package was written from the manual, and judges with nothing from `proofs/rtl`. It
simulates mutants of sound designs in Icarus, splits what crossed the ports into whole frames, and
compares those with the code's software encoder. A mutant that fails here must not be proved.
"""
