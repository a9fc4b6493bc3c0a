"""The version of each foundation model. They stand apart, as the models are slow to import."""

MODEL_VERSIONS = {"solid": "solid 3", "slice": "slice 4"}
"""See `FoundationModel.version`."""
