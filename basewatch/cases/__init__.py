"""Gathering what one turbine's assessment needs: its as-built model and its load estimate."""
