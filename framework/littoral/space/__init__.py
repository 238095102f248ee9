"""Space: the plane, the lattice and patches, the bodies in them, and their indexes."""
