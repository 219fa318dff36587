"""Runs the IR in Python, as the oracle for the native back end."""
