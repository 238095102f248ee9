"""The rules that ship with the framework."""
