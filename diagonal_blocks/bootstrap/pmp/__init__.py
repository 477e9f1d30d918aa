"""A problem as a polynomial matrix program: the input of SDPB."""
