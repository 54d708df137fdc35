"""What a user sets: the seed, the parameters and each panel's policy. They give three economies."""
