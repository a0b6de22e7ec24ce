"""A long search for false proofs, on instances too large for brute force."""
