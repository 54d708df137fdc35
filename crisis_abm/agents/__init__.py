"""Households, firms and banks: what each of them decides.

A decision is a small pure function. The agent's method applies it to the agent's own row of
the ledger, and a compiled loop applies it to every row at once. The model runs the loop, then
calls the method only on agents whose class overrides it.
"""
