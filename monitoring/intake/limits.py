"""Limits on input, set well above what lenders bring. docs/input-files.md states them."""

MAX_COLUMNS = 2_000
LONGEST_VALUE = 10_000
MAX_CATEGORIES = 10_000
# Sums of weights are squared and multiplied, and must neither overflow nor vanish.
LEAST_WEIGHT, GREATEST_WEIGHT = 1e-12, 1e15
# Weighted rows must count as this share of their number, though never as fewer or more than these.
MIN_EFFECTIVE_SHARE, EFFECTIVE_ROWS = 0.05, (2, 1_000)
MAX_UNPACKED_BYTES = 20 * 2**30
MAX_WORKBOOK_BYTES = 2**30
LONGEST_LINE = 2_000_000
# Loan files pack about tenfold. Past a size that costs nothing, a far higher ratio marks a bomb early.
MAX_PACKING = 200
ANY_PACKING_BYTES = 64 * 2**20
MAX_WORKBOOK_MEMORY = 4 * 2**30
