"""Reading and writing networks, models and certificates.

A network is read in four stages. Begin with `networks`, which runs them:

1. `text` unpacks and decodes the bytes. `spreadsheets`, with `failed_formulas`, turns a sheet into such text.
2. A reader for the format finds the edges: `edge_lists` (with `edge_layout`), `matrices`, `markup` (GraphML and GEXF),
   `gml`, `pajek`, `matrix_market`, `node_link` (JSON), `challenges` (METIS and DIMACS) or `npz`.
3. Each gives a `Listing`, of `listing`. They share `tables` and `columns` to split rows, `cells` to read one cell,
   `vertex_names` to number the vertices, and `weights` and `column_roles` to tell weights from times, ids and flags.
4. `assembly` makes the network, with one set of rules for repeated pairs, loops and directions.

Every guess adds a sentence to a list called `notes`, which the user is shown.

`writing` writes networks, `models` and `model_tables` read and write model files, and `certificates` writes proofs for
a solver. All writing goes through `atomic`, so that a file is whole or as it was.
"""
