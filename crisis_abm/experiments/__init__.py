"""Monte Carlo experiments, their stored results, and the report on them."""
