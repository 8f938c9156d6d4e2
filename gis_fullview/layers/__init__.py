"""Reading layers and their values, and writing plans with their styles."""
