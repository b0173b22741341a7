"""Navigation on board: the sensors that read the truth, and the filter that reads only them."""
