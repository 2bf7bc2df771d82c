"""A frame of segments, with any number of freedoms: transfer matrices, chains, the network and its roots."""
