"""The documents of `risk`, `stress` and `quote`: results on a user's own banks."""
