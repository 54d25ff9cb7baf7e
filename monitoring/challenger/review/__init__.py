"""What a modeller checks in a scorecard before signing it."""
