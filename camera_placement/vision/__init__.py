"""Lenses, z-buffer, segmentation, voxel colouring and overlap: arrays in, arrays out."""
