"""One flight: the truth, its faults, the loop around guidance, and the score."""
