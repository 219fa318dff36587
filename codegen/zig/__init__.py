"""From the IR to Zig text."""
