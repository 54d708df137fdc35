"""What the code needs from the computer that it runs on. None of it is about the economy."""
