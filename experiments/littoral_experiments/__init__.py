"""The experiments that reproduce the three papers, one module each."""
