"""Types and their relations. Nothing here reads a query, so all of it can be memoized per process."""
