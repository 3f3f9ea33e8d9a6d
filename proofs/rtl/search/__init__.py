"""Engines, routes and sizing. A fault here can only give `unknown`."""
