"""What every part of a certificate is: plain data, which is checked before it is believed."""

from msgspec import Struct


class Data(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A JSON object with just these fields."""


class BadCertificate(Exception):
    """It asks for what no rule allows."""
