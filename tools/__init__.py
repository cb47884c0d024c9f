"""Scripts that build the book and the course. The Makefile runs them."""
