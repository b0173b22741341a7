"""The flight core, typed. This private package is the only Python that touches C types."""
