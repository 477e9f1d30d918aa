"""The walk to an allowed point and to the tips of its island. Only the points reported are proved."""
