"""The hrvflow command."""
