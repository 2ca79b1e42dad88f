"""The pattern graph: building it, drawing it, and reading a flow on it back as patterns."""
