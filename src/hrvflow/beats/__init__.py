"""The beat series: detection, cleaning, segments and resampling."""
