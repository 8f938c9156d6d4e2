"""The layers and the columns that a plan has, each declared once."""
