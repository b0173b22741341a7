"""Time, frames, the ephemeris and gravity fields."""
