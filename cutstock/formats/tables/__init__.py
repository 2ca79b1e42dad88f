"""The second stage of reading a table: from a grid of cells to an order or a stock list."""
