"""The paper's encoders and decoders: the files to read beside it."""
