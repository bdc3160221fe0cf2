"""The scene node and the optimiser node, with their actions, services and parameters."""
