"""The front end: every fact about a Zap program, as a query."""
