"""Compare the cell as it was built with its model, by depth frames from the installed cameras."""
