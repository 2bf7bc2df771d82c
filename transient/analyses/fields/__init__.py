"""Further solves, at stations all along the structure, for diagrams, animations and ParaView."""
