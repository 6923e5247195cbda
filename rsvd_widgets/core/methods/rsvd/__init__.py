"""Seasonal adjustment by regularized singular value decomposition."""

from ...stages import Method


class RSVD(Method):
    kind = "RSVD"
