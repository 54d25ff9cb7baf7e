"""A characteristic's bins, and how outcomes shape them."""
