"""Settings, and their forms as JSON and as code."""

from .holiday import Holiday
from .regarima import RegARIMA
from .settings import Settings
from .spec import Spec, Transform

__all__ = ["Holiday", "RegARIMA", "Settings", "Spec", "Transform"]
