"""What the cameras see: footprints, the network and its graph."""
