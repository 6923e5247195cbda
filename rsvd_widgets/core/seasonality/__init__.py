"""The statistics of seasonality, on bare arrays, for the pipeline and the diagnostics alike."""
