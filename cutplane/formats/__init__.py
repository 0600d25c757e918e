"""Files in and out, one reader or writer to a module."""
