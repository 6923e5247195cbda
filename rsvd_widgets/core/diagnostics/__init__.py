"""Tests of a series or of an adjustment, and the verdict drawn from them."""
