"""Calibration files of cameras."""
