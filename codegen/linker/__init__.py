"""A small linker for development binaries on x86-64 Linux, which can replace one function at a time."""
