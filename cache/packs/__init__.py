"""Packs: memos in a form that other checkouts and machines can take up, through the shared cache.

A pack holds traces, each a query's result with the fingerprints of what it read. A trace is used only when those reads
have the same fingerprints here, so it does not matter where it came from, or how old it is. Everything else, such as
the grouping into packs and the indexes that lead to them, decides only how much is found.
"""
