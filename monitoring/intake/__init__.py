"""Lenders' files to typed tables, through the quality gate."""
