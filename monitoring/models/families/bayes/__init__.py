"""What the Bayesian probit and logit share, after Halim and Humira."""
