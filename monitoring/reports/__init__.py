"""Pages, workbooks and email, assembled from the checks' parts. Nothing here computes a statistic."""
