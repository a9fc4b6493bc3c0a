"""What every type of foundation and every model of one offers and returns."""
