"""Real models, with the objective, start and bounds that their Python clients give a solver."""
