"""One-dimensional cutting stock with a limit on pieces per roll, by column generation."""
