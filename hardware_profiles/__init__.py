"""Profiles: which microphones sit where, and on which channels."""

from .loader import load_profile
from .schema import Profile

__all__ = ["Profile", "load_profile"]
