"""A link round a code: frames, fields, fill, scramblers and 64b/66b."""
