"""The back end: from HIR to our IR, then to Zig or to the interpreter."""
