"""The C side of a project: its manifest's [c], the objects that are compiled from it, and the files that they read."""
