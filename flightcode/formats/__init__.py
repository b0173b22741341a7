"""Files, ours and other tools': scenarios, plans, CCSDS messages and exports."""
