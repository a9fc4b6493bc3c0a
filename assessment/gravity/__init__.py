"""The gravity foundation: its design here, and each model of it in a folder of its own."""
