"""The replies of routing services."""
