"""Faults: as a scenario or a flag states them, and as drawn for one flight."""
