"""What the refresh policy would have achieved, against never changing the model."""
