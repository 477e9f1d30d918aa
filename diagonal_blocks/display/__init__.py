"""Pictures and notebook views, drawn from plain values."""
