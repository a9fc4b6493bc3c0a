"""Files in and out for the `analyse` and `count` commands."""
