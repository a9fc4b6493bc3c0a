"""What the ledger says of each turbine, for any front end. Nothing here solves a model."""
