"""The base classes that users write their rules on. They know nothing of scheduling."""
