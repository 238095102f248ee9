"""Readers for the files that users bring: surveys, shores, maps and configuration."""
