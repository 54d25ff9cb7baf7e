"""Results to pages, workbooks and email. Nothing here computes a statistic or opens the warehouse."""
