"""The error that the file codec adds."""

from dkproof.runtime.errors import Rejected


class Damaged(Rejected):
    """Encoded data is changed, cut short or made with another code. The message says where."""

    @property
    def damage(self) -> str:
        """The message, under the name of its JSON field."""
        return str(self)
