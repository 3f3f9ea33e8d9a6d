"""The claims about two designs at once, which need no code: `decodable` and `round-trip`."""
