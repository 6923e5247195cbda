"""Settings, and their forms as JSON and as code."""

from .regarima import RegARIMA
from .settings import Settings
from .spec import Spec, Transform

__all__ = ["RegARIMA", "Settings", "Spec", "Transform"]
