"""Whether types conform to protocols, and by which implementations."""
