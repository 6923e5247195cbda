"""Making an adjusted series agree with its quarters or its annual totals."""
