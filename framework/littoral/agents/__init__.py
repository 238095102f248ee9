"""Agents, their populations, and the few operations that change them."""
