"""The live view: SolaraViz, on the Mesa bridge."""
