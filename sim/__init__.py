"""The harness around flightcode, and the `flightcode` command."""
