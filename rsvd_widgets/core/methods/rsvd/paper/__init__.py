"""RSVD as published by Lin, Huang and McElroy, "Time series seasonal adjustment using regularized SVD"."""

from .method import PaperRSVD

__all__ = ["PaperRSVD"]
