"""The work of each rule: stored inputs in, stored outputs out."""
