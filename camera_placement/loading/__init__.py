"""Turn a cell file, and all that it names, into a Cell: links, motion, people, objects and lenses."""
