"""A set of accounts defined by a query, and the ways of counting them."""
