"""Models of each state's mean: the paper's splines in x, or a sum of penalised terms."""
