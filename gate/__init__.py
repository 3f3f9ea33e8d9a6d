"""Black-box checks of other people's programs and captures, and test vectors."""
