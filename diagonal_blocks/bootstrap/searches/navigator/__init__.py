"""`navigate`: a walk along the gradient of a function that is negative on the allowed points."""
