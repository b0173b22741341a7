"""Whether a flight that failed could have been saved, decided from the truth alone.

Doubt counts as savable. Each test gives the vehicle perfect knowledge, and more than it has.
"""
