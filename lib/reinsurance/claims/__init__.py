"""Read claim amounts and dates from text and xlsx files, and from DataFrames."""

from ._claims import Claims
from ._reader import read_claims

__all__ = ["Claims", "read_claims"]
