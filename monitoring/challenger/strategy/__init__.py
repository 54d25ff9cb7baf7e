"""What a score is worth as a lending rule: pure functions of counts. docs/strategy.md has the method."""
