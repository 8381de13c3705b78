"""From a config and its sheets to a checked plan of jobs."""
