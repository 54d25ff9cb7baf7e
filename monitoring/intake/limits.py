"""Limits on input, set well above what lenders bring. docs/input-files.md states them."""

MOST_COLUMNS = 2_000
LONGEST_VALUE = 10_000
MOST_CATEGORIES = 10_000
MOST_UNPACKED_BYTES = 20 * 2**30
MOST_WORKBOOK_BYTES = 2**30
