"""A plan's file: its layers, its stored inputs, its styles, and its earlier formats."""
