"""Moving each kind of fault, and each pair of kinds, along a flight to find where it is fatal."""
