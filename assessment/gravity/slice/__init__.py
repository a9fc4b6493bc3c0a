"""The gravity foundation as a plane slice along the wind, one for each load direction."""
