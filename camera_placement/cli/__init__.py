"""The command line: translates arguments, calls the API and prints."""
