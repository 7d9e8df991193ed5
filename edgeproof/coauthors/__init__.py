"""Section VII: whether heavy pairs of coauthors attract newcomers, measured on real data.

Begin with `measure`, which has `attraction` and its result. The data pass through the others in this order:

1. `papers` reads a table, or hands an export to `exports` or `bibtex`. Each gives the `Record`s of `records`, and
   `names` tells their authors apart.
2. `history` lists the pairs of authors of every paper, in order of time.
3. `fit` fits a preference for the weight alone. `controls` fits it beside the authors' strength and recency.
4. `claim` judges the paper's claim, from counts that are kept in nber.csv.
"""
