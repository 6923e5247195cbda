"""The default RSVD: patterns, drift and non-seasonal noise, weighed in one likelihood."""
