"""How plane arches, curved beams and frames of them respond in time."""
