"""Builds for callers in other languages, from the functions that `export def` marks."""
