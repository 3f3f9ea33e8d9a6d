"""All that can make a wrong `proved`. It imports nothing from search, assist or evidence."""
