"""What the logit and the probit share: stepwise selection in NumPy, then an estimate by statsmodels."""
