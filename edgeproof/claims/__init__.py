"""The paper's claims, one module for each family of models. Its formulas appear nowhere else."""
