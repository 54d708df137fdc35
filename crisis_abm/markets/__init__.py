"""Markets match the agents' decisions and book the results in the ledger."""
