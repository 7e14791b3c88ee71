"""The state of N days as arrays, the one step that advances them, and the ledger."""
