"""The study's web page."""
