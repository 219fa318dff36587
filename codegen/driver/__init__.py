"""Running Zig."""
