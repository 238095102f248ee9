"""Agents, the world that holds them, and the rules that act on them."""
