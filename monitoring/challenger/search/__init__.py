"""Choosing one challenger among families and training windows."""
