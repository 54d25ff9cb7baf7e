"""A set of accounts held as a query, and the counts that can be drawn from it."""
