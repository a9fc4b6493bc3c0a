"""Analysing one member or foundation by the method that its description names."""
