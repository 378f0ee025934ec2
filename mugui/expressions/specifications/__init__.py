"""Widths and limits as data sheets print them."""
