"""A report in each of its forms: terminal, JSON, JUnit and HTML."""
