"""Loads at rest, each by itself: traffic where it is worst, and sums of loads with their factors."""
