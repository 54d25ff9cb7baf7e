"""Building a challenger, testing it against the champion, and the evidence for a decision."""
