"""What some aimed cameras cover, on the samples and on the ground."""
