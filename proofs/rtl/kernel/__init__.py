"""The certificate, the proof rules, and `check`, which alone writes a proved claim."""
