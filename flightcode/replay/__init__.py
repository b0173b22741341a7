"""Flying a plan again: its path, and whether it holds."""
