"""Written by `make derive`. Do not edit."""
