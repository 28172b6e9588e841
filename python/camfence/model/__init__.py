"""Sites, cameras, the target and the terrain: plain data, validated on the way in."""
