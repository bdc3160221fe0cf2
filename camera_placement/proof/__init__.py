"""A bound on how near to the robot a body can be hidden, with a witness. docs/method.md has the argument.

`search` splits space and time into ever smaller pieces, and rules out each in which no body can hide. It asks:

- `stage`, where everything is during a piece of time from `spans`, and how far away;
- `sight`, which pixels' rays are surely free then;
- `hiding`, whether a ball, or a whole body through it, escapes all those rays;
- `air`, how far the way round the structure is.

`witness` turns what survives into a body that is really hidden, and `prover` is the way in.
"""
