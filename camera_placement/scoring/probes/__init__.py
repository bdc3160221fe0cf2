"""The objective estimated from a sample of the voxels, to rank many constellations quickly.

A *probe* is four neighbouring voxels at one time step. A `SampledView` holds what one camera sees at all the probes,
and is small enough to combine with others in microseconds. `SampledObjective` chooses the probes, and a `Vacancy`
estimates a constellation's cost with any of many views as its last camera. The probes come in runs of equal worth,
and each term and requirement asks `volume_probes` or `separation_probes` for its own.
"""
