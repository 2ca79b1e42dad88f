"""The first stage of reading a table: from bytes to a grid of cells."""
