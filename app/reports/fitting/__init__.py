"""What the two kinds of fit share."""
