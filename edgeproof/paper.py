"""The paper whose claims `verify` decides: its parts, and how its findings are presented."""

from edgeproof.findings import Origin

# In the order of the paper: model files with claim tables, and the modules of claims that need a special argument.
PARTS = (
    "equilibrium", "two-end-from-an-edge.toml", "two-end.toml", "selection", "one-end.toml", "several-edges.toml",
    "general", "pseudofractal.toml", "any-move.toml", "on-vertices.toml", "flower.toml", "on-triangles.toml",
    "coauthorship", "barrat-barthelemy-vespignani.toml",
)  # fmt: skip
# Those that take longest. They are begun first, so that processes which share the parts end together.
LONG_PARTS = (
    "two-end.toml",
    "pseudofractal.toml",
    "several-edges.toml",
    "any-move.toml",
    "equilibrium",
    "one-end.toml",
)

PAPER = Origin(
    "Minimal models of weighted scale-free networks",
    "S. N. Dorogovtsev and J. F. F. Mendes, arXiv:cond-mat/0408343",
    sections={
        "equilibrium": "Sec. II: uncorrelated networks",
        "two-end": "Sec. III: attachment to both ends of an edge",
        "selection": "Sec. IV: choosing an edge at random",
        "one-end": "Sec. V: attachment to one end",
        "several-edges": "Sec. V: attachment to several edges",
        "general": "Sec. V: other preferences",
        "pseudofractal": "Sec. VI: pseudofractals",
        "variations": "Sec. VI: other deterministic graphs",
        "coauthorship": "Sec. VII: coauthorship",
        "comparison": "Sec. VIII: comparison with other models",
    },
    # An editorial order: what would mislead a reader who uses the results, then the limits of general statements.
    gravest=(
        "two-end.gamma-s-range",
        "selection.weighted",
        "pseudofractal.spectrum",
        "several-edges.coupling",
        "equilibrium.min-rule",
        "two-end.coupling",
        "equilibrium.tail-correspondence",
        "equilibrium.analytic-transform",
    ),
    models=("two-end", "one-end", "pseudofractal"),
)
