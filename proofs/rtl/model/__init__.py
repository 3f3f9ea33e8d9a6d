"""The statement of each claim: the manifest, the environment and the properties."""
