"""Dates written as text or numbers, in a file or an index."""
