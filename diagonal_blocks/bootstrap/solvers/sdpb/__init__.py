"""Driving the program SDPB."""
