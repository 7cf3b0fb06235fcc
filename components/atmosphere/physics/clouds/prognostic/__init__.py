"""Clouds whose water is predicted. See docs/science/prognostic-clouds.md.

"RK" is Rasch and Kristjánsson (1998), and "B" is Boville et al. (2006).
"""
