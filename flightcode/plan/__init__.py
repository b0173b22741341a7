"""What is answered: a plan, and its text."""
