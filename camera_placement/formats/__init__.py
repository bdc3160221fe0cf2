"""Readers of the files and messages that users bring, one folder for each kind. Each is read whole or refused."""
