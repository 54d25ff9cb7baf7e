"""The model document: how one model was made, and how well it ranks."""
