"""Policies price loans or cap them. Each built-in one is a short file with its equation.

The markets put their questions to `combined.py`, and know no policy by name.
"""
