"""The claims that need no code: `decodable` and `round-trip`."""
