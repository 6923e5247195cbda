"""The numbers: no widgets, plots or file formats. Import public names from ``rsvd_widgets``."""
