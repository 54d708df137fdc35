"""Running the economies: recordings that all tabs share, questions about them, and many seeds."""
