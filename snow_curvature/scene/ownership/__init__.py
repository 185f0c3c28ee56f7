"""What the add-on has made, and whether the user has changed it since. Loads no NumPy.

`records` declares the one record that such a data-block carries, `identity` tells it from its duplicates, and
`baseline` compares it with the state in which the add-on left it.
"""
