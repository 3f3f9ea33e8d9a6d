"""The error that the file codec adds."""

from dkproof.spec.errors import Rejected


class Damaged(Rejected):
    """Encoded data is changed, cut short or made with another code. The message says where."""
