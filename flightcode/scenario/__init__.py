"""What is asked: a scenario and its parts, each of which checks itself."""
