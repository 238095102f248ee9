"""The speed benchmark, and the SimPy and Mesa models that it compares with. Not packaged."""
