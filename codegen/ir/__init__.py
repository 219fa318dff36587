"""The typed, monomorphic intermediate representation, with its printer and verifier."""
