"""A project's files: finding them, seeing them change, reading its manifest, and writing without loss."""
