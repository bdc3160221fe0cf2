"""Mesh files, one module per format. Each is read whole or refused."""
