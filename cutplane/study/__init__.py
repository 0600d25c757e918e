"""Generators and computational studies."""
