"""Readers that turn one kind of file into a table, with or without shapes."""
