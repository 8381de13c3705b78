"""Helpers of the tests. Every series that they make is simulated."""
