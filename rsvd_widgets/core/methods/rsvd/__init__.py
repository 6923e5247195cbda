"""Seasonal adjustment by regularized singular value decomposition."""

from .details import RSVDDetails
from .settings import RSVD, PaperRSVD

__all__ = ["RSVD", "PaperRSVD", "RSVDDetails"]
