"""Sampled networks held against derived laws and exponents.

Read `agreement` first. It counts in the bins of `binning`, estimates exponents by `tail_estimates`, and asks `settling`
how far a network of finite size may be from its limit.
"""
