"""How well each code does with ideal DTs, and which one to choose."""
