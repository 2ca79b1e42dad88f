"""Ways to a good plan that prove nothing. Each offers its plans to the incumbent, which checks them."""
