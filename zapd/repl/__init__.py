"""`zap repl`, apart from its terminal. Entries are checked against the project, and run in the IR interpreter."""
