"""From a transform to its history: Durbin's sum, its extremes, rational fits and mpmath's contours."""
