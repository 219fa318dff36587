"""Answering the `query` request, for editors, `zap query`, `zap doc` and the Python API."""
