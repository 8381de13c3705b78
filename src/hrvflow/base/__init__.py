"""What every layer shares: errors, limits, settings and safe file writing."""
