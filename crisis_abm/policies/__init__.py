"""Policies tax interbank loans, or cap what a bank may lend.

Each built-in policy is one short file, and `catalogue.py` lists them. A policy of your own is a
subclass of those in `base.py`. The markets ask `combined.py`, and know no policy by name.
"""
