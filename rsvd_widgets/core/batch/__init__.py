"""Many series at once, and the direct and indirect adjustment of their total."""
