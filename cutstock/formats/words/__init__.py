"""What one piece of text means: a number, a header or the name of a material. Both stages ask here."""
