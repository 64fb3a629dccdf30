"""What each route does, but for those of a batch, which have a package of their own."""
