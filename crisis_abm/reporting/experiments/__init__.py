"""Figures, the scorecard and the HTML page, from the results of an experiment."""
