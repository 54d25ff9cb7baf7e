"""The refresh: building a challenger, testing it against the champion, and the evidence for a decision.

A package named `refresh` would hide the function `monitoring.refresh`.
"""
