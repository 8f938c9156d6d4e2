"""Making input layers: candidate sites, and whole scenes from OpenStreetMap."""
