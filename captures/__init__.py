"""Captured channel bits, read as people save them and checked in flat memory."""
