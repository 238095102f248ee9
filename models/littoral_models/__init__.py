"""The models that ship with Littoral, one package for each system."""
