"""One folder for each paper: its `method`, and the `replication` of its claims."""
