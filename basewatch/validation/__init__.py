"""The `validate` command, which compares the models with published tests."""
