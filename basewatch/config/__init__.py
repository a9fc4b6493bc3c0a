"""Reading and checking the farm file and the design files."""
