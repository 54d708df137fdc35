"""Where Mesa meets an economy that is kept in a ledger. All use of its internals is here."""
