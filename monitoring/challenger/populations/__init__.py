"""The cross-population table: every model on every product and segment, against a model fitted there alone."""
