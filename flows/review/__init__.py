"""``cftlab review``: pages to set up, inspect and mend a test, served to this computer alone."""
