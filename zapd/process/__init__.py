"""The compiler's own process: its stack, its memory, its progress and its failures."""
