"""A planner's rules: shares, backups, capacities and limits; and the mean cost as a second aim.

The search is the usual one. It is given a pool that prices sites under the rules, and a formulation
whose question at each level includes them.
"""
