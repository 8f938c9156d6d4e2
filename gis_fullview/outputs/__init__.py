"""From a judged plan to its layers and summary, and from those to files."""
