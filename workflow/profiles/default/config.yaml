cores: all
# A killed run resumes with the same command: hrvflow holds its own lock, which dies with the run.
rerun-incomplete: true
nolock: true
# The default scheduler starts a solver for every decision, and these jobs do not need one.
scheduler: greedy
quiet: [host, reason]
resources:
  downloads: 4
