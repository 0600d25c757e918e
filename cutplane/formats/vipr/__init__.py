"""Proofs in VIPR, the certificate format of Cheung, Gleixner and Steffy (2017)."""
