"""Sentences, JSON and pictures, from the results of the checkers."""
