"""Questions about a finished placement: what the hull is made of, what stays blind, and what if things fail."""
