"""The Playground page: its kinds of problem, their controls, and the jobs that solve them."""
