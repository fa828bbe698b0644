"""Jobs of the kinds that are handed to a derivative-free solver, with known minima.

The data ship with statsmodels, or are simulated from a seed. Starts and units are those that a
practitioner would type.
"""
