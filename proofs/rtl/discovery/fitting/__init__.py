"""The search for one way to drive a design in which it follows a code."""
