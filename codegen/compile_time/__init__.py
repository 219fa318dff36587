"""Runs checked code for the front end, in the IR interpreter, so that it means what it does at run time."""
