"""A whole manuscript, refereed. Nothing in it is run or compiled.

`files` loads a text, which `markdown` turns into LaTeX where it is not. `tokens` and `macros` read it as TeX would, and
`reader` collects a `document` of formulas, which `rows` cuts into chains. A `guide` says which model and notation hold
where. `refereeing` has each formula judged, and returns a `review`.
"""
