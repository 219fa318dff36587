"""`zap build --debug`: a binary whose DWARF speaks of Zap's files, functions and variables, and not of Zig's."""
