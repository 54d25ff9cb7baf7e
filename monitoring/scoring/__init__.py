"""A model applied to the lender's own files, and written out for their systems."""
