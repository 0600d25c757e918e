"""Exact weighted b-matching, with every answer proved."""

from cutplane._kernels import select_kernels

select_kernels()
