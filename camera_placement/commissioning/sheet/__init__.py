"""Where to drill for each camera, and how exactly it must be mounted."""
