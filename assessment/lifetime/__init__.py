"""Taking any foundation through its life, and forecasting the rest of it."""
