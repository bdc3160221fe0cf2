"""What optimizer_node shows: markers, drag handles and simulated images."""
