"""Rules whose exponents come from the continuum theory: with `ageing`, and with `picked_weights`.

Each is described through a plain twin, the same rule without that feature; `solution` has what they share.
`ageing_rates` solves the equations of ageing.
"""
