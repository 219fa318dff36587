"""Macro expansion and compile-time evaluation."""
