"""From a judged plan to its layers, its summary and its schedule."""
