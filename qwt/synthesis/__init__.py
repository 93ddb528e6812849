"""Private: from a Design to a Part with real dimensions."""
