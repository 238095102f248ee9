"""The ways of timing a rule, one to a file."""
