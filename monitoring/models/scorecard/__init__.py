"""Points for each bin: the model, its points table, and the coding that families fit to."""
