"""Plots, one subject a module. Importing this package imports matplotlib, which is slow."""
