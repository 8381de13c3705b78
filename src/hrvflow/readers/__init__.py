"""Files in, intervals, ECG signals or sheet rows out. One module per format."""
