"""Facts that date from after scoring. One set of rules serves `init`, `fit` and the monthly check.

Each rule asks for more than honest characteristics reach, even after allowing for chance. Its reason
quotes no row's value.
"""
