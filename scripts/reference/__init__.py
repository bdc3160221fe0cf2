"""Write the generated parts of the manual from the code: `python -m scripts.reference`."""
