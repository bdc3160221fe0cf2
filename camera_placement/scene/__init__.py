"""The cell's geometry at every time step, and questions about it. It reads no file."""
