"""The decomposition methods, each behind the interface in ``core.stages``."""
