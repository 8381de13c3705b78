# Add your site's account and partition under default-resources; see docs/cluster.md.
executor: slurm
jobs: 100
local-cores: 4
latency-wait: 60
retries: 2
rerun-incomplete: true
nolock: true
scheduler: greedy
quiet: [host, reason]
resources:
  downloads: 4

# At least twice the memory and ten times the run time measured for a batch of day-long records
# (docs/performance.md), multiplied by the attempt. Run times are in minutes. A day of beats
# is about 2.5 in `input.size_mb`.
default-resources:
  mem_mb: 700 * attempt
  runtime: 10 * attempt
set-resources:
  detect_beats: {mem_mb: 800 * attempt, runtime: 10 * attempt}
  measure_spectral: {mem_mb: 800 * attempt, runtime: (5 + int(input.size_mb / 40)) * attempt}
  measure_spectral_entropy: {mem_mb: 700 * attempt, runtime: (5 + int(input.size_mb / 40)) * attempt}
  measure_titration: {mem_mb: 600 * attempt, runtime: (5 + int(input.size_mb / 10)) * attempt}
  measure_dimension: {mem_mb: 800 * attempt, runtime: (5 + int(input.size_mb / 5)) * attempt}
  renormalise_spectra: {mem_mb: (600 + int(input.size_mb)) * attempt, runtime: 20 * attempt}
  collect_records: {mem_mb: (600 + int(input.size_mb / 10)) * attempt, runtime: 20 * attempt}
  fit_survival: {mem_mb: (700 + int(20 * input.size_mb)) * attempt, runtime: (10 + int(5 * input.size_mb)) * attempt}
  search_subsets: {mem_mb: 1000 * attempt, runtime: 60 * attempt}

# These take a few seconds for a batch, far less than a submission costs.
groups:
  measure_time: quick
  measure_symbolic: quick
  measure_information_flow: quick
  measure_sample_entropy: quick
  measure_dfa: quick
  measure_geometric: quick
  measure_lomb: quick
  measure_multiscale_entropy: quick
  measure_prsa: quick
  detect_beats: detection
group-components:
  quick: 9
  detection: 8
# A group runs its jobs two at a time, so that it fits on any node.
cores: 2
