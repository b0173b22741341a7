"""What an integrator would ask to see of the flight core. Run `python -m evidence --help`."""
