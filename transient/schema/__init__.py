"""How keys are described, read, checked and edited, and formulas. Nothing here knows an arch."""
