"""The claims of the paper and of a model file, each held against the algebra and against other routes.

Begin with `claim`. Most claims of the paper are statements in the files of `paper/`, and its formulas appear nowhere
outside this folder. Those with an argument of their own are in `equilibrium` with `transforms` (Sec. II), `selection`
with `visits` (Sec. IV) and `general` (Sec. V); `arguing` decides them. `own_model` examines a user's model.

`evidence` chooses the other routes for a statement. They are in `histories` (enumeration), `constructions` (a built
pseudofractal), and `routes`, `items` and `measured` (samples).
"""
