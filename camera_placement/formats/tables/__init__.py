"""Motion in tables, as controllers, scripts and spreadsheets write them."""
