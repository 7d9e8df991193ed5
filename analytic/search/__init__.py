"""Deciding obligations with z3, and searching for points. A fault here can cost a proof, but cannot make one."""
