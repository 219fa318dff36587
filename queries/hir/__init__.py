"""The type checker and the typed tree that it makes."""
