"""Models, and running one of them while recording it."""
