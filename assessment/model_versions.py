"""The version of each foundation model. They stand apart, as the models are slow to import."""

MODEL_VERSIONS = {"solid": "solid 2", "slice": "slice 3"}
"""See `FoundationModel.version`."""
