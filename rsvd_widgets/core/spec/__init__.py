"""Settings, and their forms as JSON and as code."""

from .force import Force
from .holiday import Holiday
from .method import Method, Transform
from .regarima import RegARIMA
from .settings import Settings
from .spec import Spec
from .x13_rules import X13Rules

__all__ = ["Force", "Holiday", "Method", "RegARIMA", "Settings", "Spec", "Transform", "X13Rules"]
